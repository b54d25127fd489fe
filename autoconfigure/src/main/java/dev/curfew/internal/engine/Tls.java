package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import java.net.SocketException;
import java.security.NoSuchAlgorithmException;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.DefaultHostnameVerifier;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.reactor.ssl.SSLBufferMode;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;

/** The TLS settings of a bundle or of the JVM, which can be swapped while calls run. Host names are always checked. */
public final class Tls {

    private volatile Supplier<TlsSocketStrategy> strategy;

    /** The JVM's trust and keys. They are slow to load, so that waits until {@link #load()} or the first handshake. */
    public Tls() {
        strategy = SingletonSupplier.of(() -> {
            try {
                return strategy(SSLContext.getDefault(), null, null);
            } catch (NoSuchAlgorithmException e) {
                throw new IllegalStateException("The JVM's TLS settings (javax.net.ssl.*) are unusable", e);
            }
        });
    }

    /**
     * Uses a bundle from now on. Calls in flight finish as they began, and their connections are not used again.
     *
     * @throws UnknownOption if every handshake would fail on the bundle's options
     */
    public void use(SslBundle bundle) {
        SSLContext context = bundle.createSslContext();
        String[] protocols = bundle.getOptions().getEnabledProtocols();
        String[] ciphers = bundle.getOptions().getCiphers();
        check(context, SSLEngine::setEnabledProtocols, protocols, "enabled-protocols", "TLSv1.2");
        check(context, SSLEngine::setEnabledCipherSuites, ciphers, "ciphers", "TLS_AES_128_GCM_SHA256");
        TlsSocketStrategy next = strategy(context, protocols, ciphers);
        strategy = () -> next;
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
            throw new UnknownOption(
                    "options." + option + " has a name that the JVM does not know (" + e.getMessage()
                            + "). Use Java's names, such as " + example + ".",
                    e);
        }
    }

    public void load() {
        requireNonNull(strategy.get());
    }

    @SuppressWarnings("ReferenceEquality")
    void handshake(Connection connection, Origin target, HttpContext context) throws IOException {
        Supplier<TlsSocketStrategy> used = strategy;
        String host = StringUtils.trimTrailingCharacter(target.host(), '.');
        Wire wire = connection.wire();
        wire.dropFailedWrites(true);
        SSLSocket socket = used.get().upgrade(wire, host, target.port(), null, context);
        if (wire.hasDroppedWrite()) {
            // The handshake of TLS 1.3 ends with a write, so only this read throws the server's alert.
            socket.getInputStream().read();
            throw new SocketException("the server closed the connection");
        }
        connection.secure(socket, () -> strategy == used);
    }

    private static TlsSocketStrategy strategy(
            SSLContext context, String @Nullable [] protocols, String @Nullable [] ciphers) {
        // The handshake leaves the host name to the trust manager, and one of the application's own may skip it.
        return new DefaultClientTlsStrategy(
                context,
                protocols,
                ciphers,
                SSLBufferMode.STATIC,
                HostnameVerificationPolicy.BOTH,
                new DefaultHostnameVerifier());
    }

    /** A bundle names a protocol or a cipher that its provider does not have. */
    public static final class UnknownOption extends IllegalArgumentException {

        private static final long serialVersionUID = 1L;

        UnknownOption(String message, Throwable cause) {
            super(message, cause);
        }
    }
}
