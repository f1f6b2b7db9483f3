#!/usr/bin/env node
import '../dist/riftctl.js';
