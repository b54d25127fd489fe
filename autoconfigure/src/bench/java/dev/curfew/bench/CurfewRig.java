package dev.curfew.bench;

import dev.curfew.CurfewClient;
import dev.curfew.HostResolver;
import dev.curfew.Interceptor;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import java.time.Duration;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;
import tools.jackson.databind.json.JsonMapper;

/** Starts Curfew for a measurement. */
final class CurfewRig extends Rig {

    /** With a token, the client also has three interceptors. */
    static CurfewClient client(Peer.Setup setup, String token) {
        CurfewRig rig = new CurfewRig();
        rig.bean("mapper", JsonMapper.class, JsonMapper.shared());
        rig.bean("trust", SslBundleRegistrar.class, registry -> registry.registerBundle("test", setup.trust()));
        if (setup.limit() != null) {
            rig.bean("resolver", HostResolver.class, setup.resolver());
            rig.properties(
                    "curfew.defaults.call-timeout=" + setup.limit(),
                    "curfew.defaults.max-redirects=50",
                    "curfew.defaults.retry.max-retries=" + setup.retries(),
                    "curfew.defaults.proxy.url=" + (setup.proxyPort() == null ? "" : "127.0.0.1:" + setup.proxyPort()));
        }
        if (token != null) {
            rig.bean("source", TokenSource.class, previous -> Token.of(token).withExpiresIn(Duration.ofDays(1)));
            rig.properties("curfew.defaults.auth.token-source=source");
            for (String header : Peer.ADDED_HEADERS) {
                rig.bean(header, Interceptor.class, (request, chain) -> chain.proceed(request.withHeader(header, "1")));
            }
        }
        return rig.client(setup.url(), "ssl.bundle=test", "pool.max-connections=" + setup.connections());
    }

    static void application(String... properties) {
        new CurfewRig().start(properties);
    }

    static CurfewClient plain(String url, String... settings) {
        CurfewRig rig = new CurfewRig();
        rig.properties("curfew.async.max-threads=1000");
        return rig.client(url, settings);
    }
}
