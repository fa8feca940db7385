export { StatelessWriter } from './stateless-writer';
