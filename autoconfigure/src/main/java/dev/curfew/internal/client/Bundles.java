package dev.curfew.internal.client;

import dev.curfew.internal.engine.Tls;
import dev.curfew.internal.host.Application;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;

/** One TLS state for each bundle, however many clients come and go, since Boot's update handlers cannot be removed. */
final class Bundles {

    private final Application application;
    private final Tls jvm = new Tls();
    private final Map<String, Follower> byName = new ConcurrentHashMap<>();

    Bundles(Application application) {
        this.application = application;
    }

    /** @throws IllegalArgumentException if the bundle cannot be used */
    Tls get(@Nullable String name) {
        if (name == null) {
            return jvm;
        }
        SslBundles bundles = application
                .find(SslBundles.class)
                .orElseThrow(() -> new NoSuchSslBundleException(name, "There are no SSL bundles"));
        return byName.computeIfAbsent(name, _ -> {
                    Follower follower = new Follower(name);
                    bundles.addBundleUpdateHandler(name, follower::update);
                    return follower;
                })
                .load(bundles);
    }

    /** Listens before it first reads. An update during that read waits for its lock, and so is not lost. */
    private static final class Follower {

        private final String name;
        private final Tls tls = new Tls();
        private boolean loaded;

        Follower(String name) {
            this.name = name;
        }

        synchronized Tls load(SslBundles bundles) {
            if (!loaded) {
                use(bundles.getBundle(name));
                loaded = true;
            }
            return tls;
        }

        /** Skips a bundle that no client could use, since a failure here would keep the update from its other users. */
        synchronized void update(SslBundle bundle) {
            if (loaded) {
                use(bundle);
            }
        }

        private void use(SslBundle bundle) {
            try {
                tls.use(bundle);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException("in the SSL bundle '" + name + "', " + e.getMessage(), e);
            }
        }
    }
}
