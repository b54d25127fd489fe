package dev.curfew.internal.net;

import java.io.IOException;

/** A proxy's rules, its protocol or the credentials are in the way. A retry would fare no better, and could lock the account. */
public final class ProxyRefusal extends IOException {

    private static final long serialVersionUID = 1L;

    public ProxyRefusal(String message) {
        super(message);
    }
}
