package dev.curfew.internal.call;

import java.io.IOException;
import java.net.SocketException;

/** The system gave the process no socket, most often for lack of descriptors. That says nothing of the server. */
public final class NoSocket extends SocketException {

    private static final long serialVersionUID = 1L;

    public NoSocket(IOException cause) {
        super(cause.getMessage());
        initCause(cause);
    }
}
