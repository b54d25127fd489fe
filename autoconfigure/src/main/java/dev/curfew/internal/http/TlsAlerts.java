package dev.curfew.internal.http;

import java.util.Set;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Reads a server's reason for ending TLS. The JDK has no type for it, and tells it only in its message. */
public final class TlsAlerts {

    private static final String RECEIVED = "Received fatal alert: ";

    /** From RFC 8446, 6.2. Each judges the certificate of the peer that receives it. */
    private static final Set<String> ABOUT_CERTIFICATE = Set.of(
            "bad_certificate",
            "certificate_expired",
            "certificate_required",
            "certificate_revoked",
            "certificate_unknown",
            "unknown_ca",
            "unsupported_certificate");

    /** Each may be about the client's certificate or key, but has other causes, some of which pass. */
    private static final Set<String> ABOUT_HANDSHAKE = Set.of("access_denied", "decrypt_error", "handshake_failure");

    private TlsAlerts() {}

    public static boolean isAlert(Throwable failure) {
        return !nameOf(failure).isEmpty();
    }

    public static boolean refusesCertificate(@Nullable Throwable failure) {
        return ABOUT_CERTIFICATE.contains(nameOf(failure));
    }

    /** Includes a refused certificate. */
    public static boolean refusesHandshake(Throwable failure) {
        return refusesCertificate(failure) || ABOUT_HANDSHAKE.contains(nameOf(failure));
    }

    /** The alert's name misleads: it is the answer to a signature that does not verify. */
    public static boolean refusesSignature(Throwable failure) {
        return nameOf(failure).equals("decrypt_error");
    }

    public static boolean refusesVersion(Throwable failure) {
        return nameOf(failure).equals("protocol_version");
    }

    public static boolean refusesName(Throwable failure) {
        return nameOf(failure).equals("unrecognized_name");
    }

    private static String nameOf(@Nullable Throwable failure) {
        String message = failure instanceof SSLException ? String.valueOf(failure.getMessage()) : "";
        int start = message.indexOf(RECEIVED);
        return start < 0 ? "" : message.substring(start + RECEIVED.length());
    }
}
