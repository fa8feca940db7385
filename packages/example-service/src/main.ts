import { NestFactory } from '@nestjs/core';
import { BankModule } from './bank.module';

async function main(): Promise<void> {
  const app = await NestFactory.create(BankModule, { logger: ['error', 'warn'] });
  app.enableShutdownHooks();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(`The bank is at ${await app.getUrl()}/accounts`);
}

void main();
