package dev.curfew.internal.call;

import dev.curfew.Phase;
import dev.curfew.internal.http.TlsAlerts;
import dev.curfew.internal.http.TrustStores;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import javax.net.ssl.SSLException;

/** Says why a TLS handshake failed, and what to check. The JDK tells most causes apart only in its message. */
final class HandshakeFailures {

    private HandshakeFailures() {}

    static String describe(IOException cause, Phase phase, String detail, String target) {
        String text = String.valueOf(cause.getMessage());
        if (text.contains("nrecognized SSL message")) { // capitalized in two ways
            return "the server did not answer in TLS" + detail + ". Check the scheme and port in " + target + ".";
        } else if (text.contains("No appropriate protocol")) {
            return "this client has no version of TLS and cipher to offer" + detail
                    + ". Check the options of ssl.bundle, and the JVM's jdk.tls.* settings.";
        } else if (TlsAlerts.refusesVersion(cause) || text.contains("The server selected protocol version")) {
            return "the server and this client share no version of TLS" + detail + ". Check the server's versions,"
                    + " options.enabled-protocols in ssl.bundle, and the JVM's jdk.tls.disabledAlgorithms.";
        } else if (TlsAlerts.refusesCertificate(cause)) {
            return "the server got no client certificate that it accepts" + detail
                    + ". Check the key store of ssl.bundle, and that the server trusts its issuer.";
        } else if (TlsAlerts.refusesHandshake(cause)) {
            return "the server refused the TLS handshake" + detail + ". " + refusalAdvice(cause, phase);
        } else if (TlsAlerts.refusesName(cause)) {
            return "the server does not serve this host name" + detail + ". Check the name in " + target
                    + ". The handshake leaves out an IP address, and a name with an underscore.";
        } else if (isBrokenOff(cause, text)) {
            return "the server broke off the TLS handshake" + detail + ". Check " + target
                    + ", and the log of the server or its load balancer. Some refuse a host name, a version of TLS"
                    + " or a client certificate this way.";
        } else if (TrustStores.wasEmpty(cause)) {
            return "the trust store has no certificate" + detail + ". Check its file, and that its password is set,"
                    + " in ssl.bundle or else in " + TrustStores.JVM_PROPERTY + "*.";
        }
        return "the TLS handshake failed" + detail + ". Check the host name, and the certificates in ssl.bundle."
                + trustAdvice(text);
    }

    private static String trustAdvice(String text) {
        return text.contains("PKIX path building failed") && TrustStores.isJvmFileUnreadable()
                ? " The JDK ignores " + TrustStores.JVM_PROPERTY + ", since it names no file that can be read."
                : "";
    }

    /** Only the nearest cause counts: a check for revocation has sockets of its own, which fail further down. */
    private static boolean isBrokenOff(IOException failure, String text) {
        Throwable io = failure instanceof SSLException ? failure.getCause() : failure;
        return io instanceof EOFException
                || io instanceof SocketException
                || TlsAlerts.isAlert(failure)
                || text.contains("close_notify during handshake");
    }

    /** Once the client's part of a handshake is over, the name, protocol and cipher have been agreed. */
    private static String refusalAdvice(IOException alert, Phase phase) {
        return phase == Phase.TLS && !TlsAlerts.refusesSignature(alert)
                ? "Check the host name, and whether it wants a client certificate, or another protocol or cipher, in"
                        + " ssl.bundle."
                : "Check that ssl.bundle has any client certificate that it wants, with the matching private key.";
    }
}
