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
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;

/** The TLS settings of a bundle or of the JVM, which can be swapped while calls run. Host names are always checked. */
public final class Tls {

    private volatile Setup setup;

    private record Setup(Supplier<SSLContext> context, SslOptions options) {}

    /** The JVM's trust and keys. They are slow to load, so that waits until {@link #load()} or the first handshake. */
    public Tls() {
        setup = new Setup(SingletonSupplier.of(Tls::defaultContext), SslOptions.NONE);
    }

    private static SSLContext defaultContext() {
        try {
            return SSLContext.getDefault();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(
                    "The JVM's TLS settings are unusable (" + NestedExceptionUtils.getMostSpecificCause(e)
                            + "). Check the file, password and type in javax.net.ssl.trustStore*"
                            + " and javax.net.ssl.keyStore*, and the names in jdk.tls.*. PEM files need an ssl.bundle.",
                    e);
        }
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
        setup = new Setup(() -> context, bundle.getOptions());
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
        requireNonNull(setup.context().get());
    }

    @SuppressWarnings("ReferenceEquality")
    void handshake(Connection connection, Origin target, HttpContext context) throws IOException {
        Setup used = setup;
        String host = StringUtils.trimTrailingCharacter(target.withoutZone().host(), '.');
        Wire wire = connection.wire();
        wire.dropFailedWrites(true);
        SSLSocket socket = new HostTlsStrategy(used.context().get(), used.options(), host)
                .upgrade(wire, host, target.port(), null, context);
        if (wire.hasDroppedWrite()) {
            // The handshake of TLS 1.3 ends with a write, so only this read throws the server's alert.
            socket.getInputStream().read();
            throw new SocketException("the server closed the connection");
        }
        connection.secure(socket, () -> setup == used);
    }

    /** A bundle names a protocol or a cipher that its provider does not have. */
    public static final class UnknownOption extends IllegalArgumentException {

        private static final long serialVersionUID = 1L;

        UnknownOption(String message, Throwable cause) {
            super(message, cause);
        }
    }
}
