package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import java.net.SocketException;
import java.security.NoSuchAlgorithmException;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.apache.hc.core5.http.protocol.HttpContext;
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
     * @throws IllegalArgumentException if it cannot be used, which leaves the last one in use
     */
    public void use(SslBundle bundle) {
        SSLContext context = BundleContext.of(bundle);
        setup = new Setup(() -> context, bundle.getOptions());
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
}
