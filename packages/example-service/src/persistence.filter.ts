import { BadRequestException, Catch, ConflictException, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { ConstraintViolationException, DatabaseConstraintException, IllegalArgumentException } from 'dormouse-orm';
import { OptimisticLockException, PersistenceException } from 'dormouse-orm';

/** Answers the failures that are the client's fault. Nest logs the others, and answers 500. */
@Catch(PersistenceException)
export class PersistenceFilter extends BaseExceptionFilter {
  override catch(error: PersistenceException, host: ArgumentsHost): void {
    super.catch(answerTo(error) ?? error, host);
  }
}

function answerTo(error: PersistenceException): Error | undefined {
  if (error instanceof OptimisticLockException)
    return new ConflictException('Someone else has changed it: read it again');
  if (error instanceof DatabaseConstraintException && error.kind === 'unique') {
    return new ConflictException('That email address has an account');
  }
  if (error instanceof ConstraintViolationException) {
    return new BadRequestException(error.violations.map(({ propertyPath, message }) => `${propertyPath} ${message}`));
  }
  if (error instanceof IllegalArgumentException) return new BadRequestException(error.message);
  return undefined;
}
