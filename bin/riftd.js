#!/usr/bin/env node
import '../dist/riftd.js';
