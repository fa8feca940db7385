import { join } from 'node:path';
import { testTypes } from '../support/type-check';

testTypes([join(__dirname, 'criteria.types.ts')], ['standard']);
