package dev.curfew.internal.engine;

import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.Arrays;
import java.util.Collections;
import java.util.function.BiConsumer;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslManagerBundle;

/** Turns an SSL bundle into a client's context. */
final class BundleContext {

    private BundleContext() {}

    /** @throws IllegalArgumentException if the bundle does not open, or every handshake would fail on its options */
    static SSLContext of(SslBundle bundle) {
        SSLContext context;
        try {
            context = open(bundle);
        } catch (IllegalStateException | GeneralSecurityException e) {
            throw new IllegalArgumentException("loading failed (" + reasons(e) + ").", e);
        }
        String[] protocols = bundle.getOptions().getEnabledProtocols();
        String[] ciphers = bundle.getOptions().getCiphers();
        check(context, SSLEngine::setEnabledProtocols, protocols, "enabled-protocols", "TLSv1.2");
        check(context, SSLEngine::setEnabledCipherSuites, ciphers, "ciphers", "TLS_AES_128_GCM_SHA256");
        return context;
    }

    /** Boot applies {@code key.alias} to servers only, and leaves a client to present any key of the store. */
    private static SSLContext open(SslBundle bundle) throws GeneralSecurityException {
        String alias = bundle.getKey().getAlias();
        KeyStore keys = alias == null ? null : bundle.getStores().getKeyStore();
        if (keys == null) {
            return bundle.createSslContext();
        }
        SslManagerBundle managers = bundle.getManagers();
        Certificate[] chain = keys.getCertificateChain(alias);
        if (chain == null) {
            throw new IllegalArgumentException("key.alias is '" + alias
                    + "', and the key store has no private key of that name. Its entries are "
                    + Collections.list(keys.aliases()) + ".");
        }
        KeyManager[] named = Arrays.stream(managers.getKeyManagers())
                .map(manager -> manager instanceof X509KeyManager all ? new OneKeyManager(all, chain[0]) : manager)
                .toArray(KeyManager[]::new);
        SSLContext context = SSLContext.getInstance(bundle.getProtocol());
        context.init(named, managers.getTrustManagers(), null);
        return context;
    }

    /** Boot's message names the store, and only its causes tell a wrong password from a missing file. */
    private static String reasons(Throwable failure) {
        StringBuilder text = new StringBuilder(String.valueOf(failure.getMessage()));
        for (Throwable cause = failure.getCause(); cause != null; cause = cause.getCause()) {
            String reason = cause.getMessage();
            if (reason != null && text.indexOf(reason) < 0) {
                text.append(": ").append(reason);
            }
        }
        return text.toString();
    }

    /** Asks the provider, since some take names that they do not list, such as OpenSSL's. */
    private static void check(
            SSLContext context,
            BiConsumer<SSLEngine, String[]> setter,
            String @Nullable [] names,
            String option,
            String example) {
        if (names == null) {
            return;
        }
        SSLEngine engine = context.createSSLEngine();
        try {
            setter.accept(engine, names);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "options." + option + " has a name that the JVM does not know (" + e.getMessage()
                            + "). Use Java's names, such as " + example + ".",
                    e);
        }
    }
}
