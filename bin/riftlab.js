#!/usr/bin/env node
import '../dist/riftlab.js';
