export { requestContext, type RequestContextMiddleware } from './request-context';
