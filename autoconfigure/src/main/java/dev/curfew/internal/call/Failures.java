package dev.curfew.internal.call;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CurfewException;
import dev.curfew.NetworkException;
import dev.curfew.Phase;
import dev.curfew.internal.http.TlsAlerts;
import java.io.IOException;
import java.net.BindException;
import java.net.UnknownHostException;
import org.springframework.core.NestedExceptionUtils;

/** Turns what I/O throws into the failure that the caller should see. */
public final class Failures {

    private Failures() {}

    /** An aborted socket fails in many ways, so the scope is asked first. */
    public static CurfewException of(Scope scope, IOException cause) {
        return of(scope, cause, "");
    }

    /** The same, with sentences that end the message. */
    public static CurfewException of(Scope scope, IOException cause, String advice) {
        scope.check();
        String problem = (describe(cause, scope) + " " + scope.address()).strip() + " " + advice;
        return new NetworkException(scope.info(), problem.strip(), cause);
    }

    private static String describe(IOException cause, Scope scope) {
        String detail = " (" + (scope.phase() == Phase.TLS ? withRootCause(cause) : textOf(cause)) + ")";
        String target =
                scope.redirect() != null ? "the redirect's URL" : scope.call().goesToBaseUrl() ? "base-url" : "the URL";
        if (scope.call().isSourceToBlameFor(cause)) {
            return "the request's body could not be read" + detail + ". Check the file or stream that it comes from.";
        } else if (cause instanceof NoSocket) {
            return "this process could not open a socket" + detail
                    + ". Check its limit of open files, and what holds them.";
        } else if (cause instanceof BindException) {
            return "this machine has no port or address to connect from" + detail
                    + ". Check what opens and closes many connections, and that it has an address of that IP version.";
        } else if (cause instanceof UnknownHostException) {
            return "the host is unknown" + detail + ". Check the name in " + target + ".";
        } else if (scope.phase() == Phase.TLS || TlsAlerts.refusesHandshake(cause)) {
            // A server may judge the client's certificate after the client's part of the handshake.
            return HandshakeFailures.describe(cause, scope.phase(), detail, target);
        }
        return switch (scope.phase()) {
            case CONNECT ->
                "could not connect" + detail + ". Check " + target + " and any proxy, and that the server is up.";
            case SENDING -> "the request could not be sent whole" + detail + ".";
            case READING -> "the body was cut short" + detail + ". The status was " + scope.status() + ".";
            default -> "there was no usable answer" + detail + ". The server may have acted on the request.";
        };
    }

    /** TLS keeps what is wrong with a certificate, such as its date, at the end of a chain of causes. */
    private static String withRootCause(IOException cause) {
        String text = textOf(cause);
        String root = textOf(NestedExceptionUtils.getMostSpecificCause(cause));
        return text.contains(root) ? text : text + ": " + root;
    }

    private static String textOf(Throwable failure) {
        return requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
    }
}
