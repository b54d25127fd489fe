package dev.curfew.internal.client;

import dev.curfew.ParamsSerializer;
import dev.curfew.RetryPredicate;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.auth.SecurityRegistrations;
import dev.curfew.internal.bridge.Services;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Transports;
import dev.curfew.internal.net.Proxies;
import dev.curfew.internal.settings.AuthSettings;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Finds what a client's settings ask for and the application lacks: a bean, a bundle or a library. */
final class Requirements {

    private final ClientSpec spec;
    private final Application application;
    private final List<Problem> problems = new ArrayList<>();

    private Requirements(ClientSpec spec, Application application) {
        this.spec = spec;
        this.application = application;
    }

    static List<Problem> of(ClientSpec spec, Shared shared) {
        Requirements check = new Requirements(spec, shared.application());
        ClientSettings settings = spec.settings();
        check.beans(settings);
        check.libraries(settings);
        check.attempt("proxy", () -> Proxies.of(settings.proxy(), shared.application()::property));
        settings.services()
                .forEach(name -> check.attempt(
                        "services",
                        () -> Services.load(name, shared.application().classLoader())));
        if (settings.auth().usesTokens()) {
            check.tokens(settings.auth());
        }
        try {
            shared.bundles().get(settings.ssl().bundle());
        } catch (NoSuchSslBundleException e) {
            check.problems.add(spec.problem(
                    "ssl.bundle",
                    "there is no SSL bundle '" + e.getBundleName() + "'. Declare it under spring.ssl.bundle."));
        } catch (IllegalArgumentException e) {
            check.problems.add(spec.problem("ssl.bundle", String.valueOf(e.getMessage())));
        }
        return check.problems;
    }

    private void beans(ClientSettings settings) {
        bean("params.serializer", settings.params().serializer(), ParamsSerializer.class);
        bean("retry.predicate", settings.retry().predicate(), RetryPredicate.class);
        settings.interceptors().forEach(name -> bean("interceptors", name, ClientHttpRequestInterceptor.class));
        bean("address-filter", settings.addressFilterBean(), InetAddressFilter.class);
    }

    private void libraries(ClientSettings settings) {
        if (settings.cache().enabled()) {
            library(
                    "cache",
                    "org.apache.hc.client5.http.cache.HttpCacheStorage",
                    "org.apache.httpcomponents.client5:httpclient5-cache");
        }
        if (settings.circuitBreaker().enabled()) {
            library(
                    "circuit-breaker",
                    "io.github.resilience4j.circuitbreaker.CircuitBreaker",
                    "io.github.resilience4j:resilience4j-circuitbreaker");
        }
        if (settings.rateLimit().enabled()) {
            library(
                    "rate-limit",
                    "io.github.resilience4j.ratelimiter.RateLimiter",
                    "io.github.resilience4j:resilience4j-ratelimiter");
        }
        if (StringUtils.startsWithIgnoreCase(settings.baseUrl(), "lb:") && !isStubbed()) {
            beanOfLibrary(
                    "base-url",
                    "org.springframework.cloud.client.loadbalancer.LoadBalancerClient",
                    "org.springframework.cloud:spring-cloud-starter-loadbalancer");
        }
    }

    private void tokens(AuthSettings auth) {
        bean("auth.token-source", auth.tokenSource(), TokenSource.class);
        bean("auth.refresh.predicate", auth.refresh().predicate(), Predicate.class);
        bean("auth.store.bean", auth.store().bean(), TokenStore.class);
        if (auth.store().type() == AuthSettings.StoreType.REDIS && !isStubbed()) {
            beanOfLibrary(
                    "auth.store.type",
                    "org.springframework.data.redis.connection.RedisConnectionFactory",
                    "org.springframework.boot:spring-boot-starter-data-redis");
        }
        if (auth.oauth2().registration() != null
                && library(
                        "auth.oauth2.registration",
                        "org.springframework.security.oauth2.client.registration.ClientRegistration",
                        "org.springframework.boot:spring-boot-starter-security-oauth2-client")) {
            attempt("auth.oauth2.registration", () -> SecurityRegistrations.resolve(auth.oauth2(), application));
        }
    }

    /** Asks first whether there are stubs, since a look-up by type may create factory beans that inject a client. */
    private boolean isStubbed() {
        return application.has(Transports.class)
                && application.stubFor(spec.name()).isPresent();
    }

    private void bean(String key, @Nullable String name, Class<?> type) {
        if (name != null && !application.has(name, type)) {
            problems.add(spec.problem(
                    key,
                    "there is no " + type.getSimpleName() + " bean named '" + name
                            + "'. Declare one, or correct the name."));
        }
    }

    private boolean library(String key, String className, String dependency) {
        boolean present = ClassUtils.isPresent(className, application.classLoader());
        if (!present) {
            problems.add(
                    spec.problem(key, "this needs a library that is missing. Add the dependency " + dependency + "."));
        }
        return present;
    }

    private void beanOfLibrary(String key, String className, String dependency) {
        if (library(key, className, dependency)
                && !application.has(ClassUtils.resolveClassName(className, application.classLoader()))) {
            problems.add(spec.problem(
                    key,
                    "this needs a " + ClassUtils.getShortName(className) + " bean. Add the dependency " + dependency
                            + "."));
        }
    }

    private void attempt(String key, Runnable check) {
        try {
            check.run();
        } catch (IllegalArgumentException e) {
            problems.add(spec.problem(key, String.valueOf(e.getMessage())));
        }
    }
}
