package dev.curfew.internal.client;

import dev.curfew.internal.engine.Tls;
import dev.curfew.internal.host.Application;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.boot.ssl.SslBundles;

/** One TLS state for each bundle, however many clients come and go, since Boot's update handlers cannot be removed. */
final class Bundles {

    private final Application application;
    private final Tls jvm = new Tls();
    private final Map<String, Tls> byName = new ConcurrentHashMap<>();

    Bundles(Application application) {
        this.application = application;
    }

    Tls get(@Nullable String name) {
        if (name == null) {
            return jvm;
        }
        SslBundles bundles = application
                .find(SslBundles.class)
                .orElseThrow(() -> new NoSuchSslBundleException(name, "There are no SSL bundles"));
        return byName.computeIfAbsent(name, unused -> {
            Tls tls = new Tls();
            tls.use(bundles.getBundle(name));
            bundles.addBundleUpdateHandler(name, tls::use);
            return tls;
        });
    }
}
