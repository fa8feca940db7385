import { BadRequestException, Body, Controller, DefaultValuePipe, Get, Param, ParseIntPipe } from '@nestjs/common';
import { Patch, Post, Query } from '@nestjs/common';
import { AccountsService, type Search } from './accounts.service';
import type { Account, Transfer } from './entities';
import { TransfersService } from './transfers.service';

const LARGEST_PAGE = 100;

@Controller()
export class BankController {
  constructor(
    private readonly accounts: AccountsService,
    private readonly transfers: TransfersService,
  ) {}

  @Get('accounts')
  search(
    @Query() filters: Omit<Search, 'size'>,
    @Query('size', new DefaultValuePipe(20), ParseIntPipe) size: number,
  ): Promise<object> {
    if (size < 1 || size > LARGEST_PAGE) throw new BadRequestException(`size must be from 1 to ${LARGEST_PAGE}`);
    return this.accounts.search({ ...filters, size });
  }

  @Get('accounts/:id')
  get(@Param('id', ParseIntPipe) id: number): Promise<Account> {
    return this.accounts.get(id);
  }

  @Post('accounts')
  open(@Body() body: unknown): Promise<Account> {
    return this.accounts.open(body);
  }

  @Patch('accounts/:id')
  edit(@Param('id', ParseIntPipe) id: number, @Body() body: unknown): Promise<Account> {
    return this.accounts.edit(id, body);
  }

  @Post('transfers')
  transfer(@Body() body: unknown): Promise<Transfer> {
    return this.transfers.make(body);
  }

  @Get('totals')
  totals(): Promise<object> {
    return this.accounts.totals();
  }
}
