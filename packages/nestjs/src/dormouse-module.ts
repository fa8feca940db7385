import {
  adaptClassTransformer,
  createEntityManagerFactory,
  EntityManager,
  EntityManagerFactory,
  IllegalArgumentException,
  requestContext,
} from '@dormouse/core';
import { Inject } from '@nestjs/common';
import type { DynamicModule, FactoryProvider, ModuleMetadata, NestModule, OnApplicationShutdown } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';

/** The options of `createEntityManagerFactory`. */
export type DormouseModuleOptions = Parameters<typeof createEntityManagerFactory>[0];

/** How `DormouseModule.forRootAsync` gets its options. */
export interface DormouseModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  readonly imports?: ModuleMetadata['imports'];
  /** The providers whose values `useFactory` is called with. */
  readonly inject?: FactoryProvider['inject'];
  /** Gives the options of the entity manager factory. */
  readonly useFactory: FactoryProvider<DormouseModuleOptions>['useFactory'];
}

const ASYNC_OPTIONS = ['imports', 'inject', 'useFactory'];

/**
 * Makes `EntityManager` and `EntityManagerFactory` injectable in every module. The manager stands for that of the
 * current HTTP request or transaction, so singleton services can hold it. The factory closes with the application.
 *
 * @example
 * \@Module({ imports: [DormouseModule.forRoot({ url: 'sqlite:shop.db', entities: { Product } })] })
 * class AppModule {}
 */
export class DormouseModule implements NestModule, OnApplicationShutdown {
  /** Nest calls this: import the result of `forRoot` or `forRootAsync`. */
  constructor(
    private readonly factory: EntityManagerFactory,
    private readonly http: HttpAdapterHost,
  ) {}

  /** The module, for options that are known when the application's modules are declared. */
  static forRoot(options: DormouseModuleOptions): DynamicModule {
    return DormouseModule.forRootAsync({ useFactory: () => options });
  }

  /**
   * The module, for options that come from other providers.
   *
   * @example
   * DormouseModule.forRootAsync({
   *   inject: [ConfigService],
   *   useFactory: (config: ConfigService) => ({ url: config.getOrThrow('DATABASE_URL'), entities }),
   * });
   */
  static forRootAsync(options: DormouseModuleAsyncOptions): DynamicModule {
    const unknown = Object.keys(options ?? {}).find((name) => !ASYNC_OPTIONS.includes(name));
    if (unknown !== undefined || typeof options?.useFactory !== 'function') {
      throw new IllegalArgumentException('INVALID_OPTION', {
        problem: `DormouseModule.forRootAsync ${unknown ? `has no option "${unknown}"` : 'needs a useFactory'}.`,
        cure: 'Give it { imports, inject, useFactory }, where useFactory returns the options of the factory.',
      });
    }
    const { imports = [], inject = [], useFactory } = options;
    const openFactory = async (...injected: unknown[]): Promise<unknown> => {
      adaptClassTransformer();
      return createEntityManagerFactory(await useFactory(...injected));
    };
    const sharedManager = (factory: EntityManagerFactory): EntityManager => factory.getSharedEntityManager();
    return {
      module: DormouseModule,
      global: true,
      imports,
      providers: [
        { provide: EntityManagerFactory, inject, useFactory: openFactory },
        { provide: EntityManager, inject: [EntityManagerFactory], useFactory: sharedManager },
      ],
      exports: [EntityManagerFactory, EntityManager],
    };
  }

  /** Nest calls this, before it installs the middleware of any module. */
  configure(): void {
    // A route pattern would have to reckon with global prefixes, versioning and each adapter's wildcard.
    this.http.httpAdapter.use(requestContext(this.factory));
  }

  /** Nest calls this, after the server has finished its requests. */
  async onApplicationShutdown(): Promise<void> {
    await this.factory.close();
  }
}

// Applied by hand, since standard decorators cannot stand on parameters.
Inject(EntityManagerFactory)(DormouseModule, undefined, 0);
Inject(HttpAdapterHost)(DormouseModule, undefined, 1);
