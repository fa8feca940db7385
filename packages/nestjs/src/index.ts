export { DormouseModule, type DormouseModuleAsyncOptions, type DormouseModuleOptions } from './dormouse-module';
