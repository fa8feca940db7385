import { ClassSerializerInterceptor, Module } from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { DormouseModule } from 'dormouse-orm/nestjs';
import { AccountsService } from './accounts.service';
import { BankController } from './bank.controller';
import options from './dormouse.config';
import { PersistenceFilter } from './persistence.filter';
import { TransfersService } from './transfers.service';

@Module({
  imports: [DormouseModule.forRootAsync({ useFactory: () => ({ ...options, schema: 'validate' }) })],
  controllers: [BankController],
  providers: [
    AccountsService,
    TransfersService,
    { provide: APP_FILTER, useClass: PersistenceFilter },
    { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
  ],
})
export class BankModule {}
