import { join } from 'node:path';
import { testTypes } from '../support/type-check';

testTypes([join(__dirname, 'decorators.types.ts'), join(__dirname, '../conformance/corpus/model.ts')]);
