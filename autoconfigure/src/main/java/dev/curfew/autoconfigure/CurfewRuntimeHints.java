package dev.curfew.autoconfigure;

import dev.curfew.internal.client.ClientReport;
import dev.curfew.internal.settings.CurfewSettings;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.http.ProblemDetail;

/** What Curfew reaches by reflection: its settings, its Actuator report and optional libraries. */
final class CurfewRuntimeHints implements RuntimeHintsRegistrar {

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
        BindableRuntimeHintsRegistrar.forTypes(CurfewSettings.class).registerHints(hints);
        new BindingReflectionHintsRegistrar()
                .registerReflectionHints(
                        hints.reflection(), CurfewSettings.class, ClientReport.class, ProblemDetail.class);
        hints.resources().registerPattern("org/publicsuffix/list/effective_tld_names.dat");
        Stream.of(
                        "org.brotli.dec.BrotliInputStream",
                        "com.github.luben.zstd.ZstdInputStreamNoFinalizer",
                        "io.micrometer.context.ContextSnapshotFactory",
                        "io.micrometer.core.instrument.MeterRegistry",
                        "org.apache.hc.client5.http.cache.HttpCacheStorage",
                        "io.github.resilience4j.circuitbreaker.CircuitBreaker",
                        "io.github.resilience4j.ratelimiter.RateLimiter",
                        "org.springframework.cloud.client.loadbalancer.LoadBalancerClient",
                        "org.springframework.data.redis.connection.RedisConnectionFactory",
                        "org.springframework.security.oauth2.client.registration.ClientRegistration")
                .forEach(name -> hints.reflection().registerTypeIfPresent(classLoader, name));
    }
}
