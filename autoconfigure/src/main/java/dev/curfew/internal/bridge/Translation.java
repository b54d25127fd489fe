package dev.curfew.internal.bridge;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewException;
import dev.curfew.NetworkException;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import org.springframework.web.client.ResourceAccessException;

/** How a failure reaches code that was written for Spring's engines. */
public enum Translation {

    /** As those engines fail, since callers test for a {@code ConnectException} or a {@code SocketTimeoutException}. */
    CHECKED {
        @Override
        IOException of(CurfewException failure) {
            // Spring would take an EOFException for an empty body.
            if (failure instanceof NetworkException
                    && failure.getCause() instanceof IOException cause
                    && !(cause instanceof EOFException)) {
                return cause;
            }
            IOException checked = failure instanceof CallTimeoutException
                    ? new SocketTimeoutException(failure.getMessage())
                    : new IOException(failure.getMessage());
            checked.initCause(failure);
            return checked;
        }
    },

    /** Past RestClient's own translation, so that Curfew's exception is the direct cause. */
    RESOURCE_ACCESS {
        @Override
        IOException of(CurfewException failure) {
            ResourceAccessException unchecked = new ResourceAccessException(String.valueOf(failure.getMessage()));
            unchecked.initCause(failure);
            throw unchecked;
        }
    };

    /** Returns the exception to throw, or throws it if it is unchecked. */
    abstract IOException of(CurfewException failure);
}
