package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hc.client5.http.ClientProtocolException;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.cache.HttpCacheContext;
import org.apache.hc.client5.http.cache.HttpCacheStorage;
import org.apache.hc.client5.http.classic.ExecChain;
import org.apache.hc.client5.http.classic.ExecChainHandler;
import org.apache.hc.client5.http.classic.ExecRuntime;
import org.apache.hc.client5.http.impl.ChainElement;
import org.apache.hc.client5.http.impl.cache.CacheConfig;
import org.apache.hc.client5.http.impl.cache.CachingHttpClientBuilder;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.config.NamedElementChain;
import org.apache.hc.core5.http.io.support.ClassicRequestBuilder;

/**
 * HttpClient's caching handler, taken out of its client. Tracing agents watch every client, and would report each look-up
 * as a request to a made-up host, in place of the real one.
 */
final class CacheRules {

    static final HttpHost NOWHERE = new HttpHost("http", "cache.invalid", 80);

    private static final HttpRoute ROUTE = new HttpRoute(NOWHERE);

    /** The handler must be given one, and uses it only to revalidate in the background. */
    private static final ExecRuntime UNUSED = (ExecRuntime) Proxy.newProxyInstance(
            ExecRuntime.class.getClassLoader(), new Class<?>[] {ExecRuntime.class}, (proxy, method, arguments) -> {
                throw new IllegalStateException("The cache has no connection of its own");
            });

    private final ExecChainHandler handler;

    CacheRules(HttpCacheStorage storage, long maxEntryBytes, Engine engine) {
        AtomicReference<ExecChainHandler> found = new AtomicReference<>();
        CachingHttpClientBuilder builder = new CachingHttpClientBuilder() {
            @Override
            protected void customizeExecChain(NamedElementChain<ExecChainHandler> chain) {
                super.customizeExecChain(chain);
                found.set(chain.find(ChainElement.CACHING.name()).getValue());
            }
        };
        builder.setHttpCacheStorage(storage)
                .setCacheConfig(CacheConfig.custom()
                        .setSharedCache(false)
                        .setFreshnessCheckEnabled(false) // a Date from a fast clock would outrank every later answer
                        .setMaxObjectSize(maxEntryBytes)
                        .setAsynchronousWorkers(0) // a background revalidation would run outside any deadline
                        .build());
        engine.bare(builder).build(); // it holds nothing but the engine's pool, so it is not closed
        this.handler = requireNonNull(found.get());
    }

    /** Answers from the storage, or with what {@code backend} gives. */
    ClassicHttpResponse answer(ClassicHttpRequest request, HttpCacheContext context, ExecChain backend)
            throws IOException {
        try {
            return handler.execute(
                    ClassicRequestBuilder.copy(request).build(),
                    new ExecChain.Scope("cache", ROUTE, request, UNUSED, context),
                    backend);
        } catch (HttpException e) {
            throw new ClientProtocolException(e.getMessage(), e);
        }
    }
}
