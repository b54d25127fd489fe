package dev.curfew.bench;

import dev.curfew.CurfewClient;
import dev.curfew.HostResolver;
import dev.curfew.Interceptor;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;
import tools.jackson.databind.json.JsonMapper;

/** Starts Curfew for a measurement. */
final class CurfewRig extends Rig {

    static CurfewRig withMetrics() {
        Metrics metrics = Metrics.create();
        CurfewRig rig = new CurfewRig();
        rig.bean("meters", MeterRegistry.class, metrics.meters());
        rig.bean("observations", ObservationRegistry.class, metrics.observations());
        return rig;
    }

    /** With a token, the client also has three interceptors. */
    CurfewClient peer(Peer.Setup setup, String token) {
        bean("mapper", JsonMapper.class, JsonMapper.shared());
        bean("trust", SslBundleRegistrar.class, registry -> registry.registerBundle("test", setup.trust()));
        if (setup.limit() != null) {
            bean("resolver", HostResolver.class, setup.resolver());
            properties(
                    "curfew.defaults.call-timeout=" + setup.limit(),
                    "curfew.defaults.max-redirects=50",
                    "curfew.defaults.retry.max-retries=" + setup.retries(),
                    "curfew.defaults.proxy.url=" + (setup.proxyPort() == null ? "" : "127.0.0.1:" + setup.proxyPort()));
        }
        if (token != null) {
            bean("source", TokenSource.class, previous -> Token.of(token).withExpiresIn(Duration.ofDays(1)));
            properties("curfew.defaults.auth.token-source=source");
            for (String header : Peer.ADDED_HEADERS) {
                bean(header, Interceptor.class, (request, chain) -> chain.proceed(request.withHeader(header, "1")));
            }
        }
        return client(setup.url(), "ssl.bundle=test", "pool.max-connections=" + setup.connections());
    }

    static void application(String... properties) {
        new CurfewRig().start(properties);
    }

    CurfewClient plain(String url, String... settings) {
        return client(url, settings);
    }
}
