package dev.curfew.support;

import dev.curfew.Phase;

/** A way for a call to get stuck, with the last phase that it can reach. */
public enum Stall {
    LOOKUP(Phase.DNS),
    CONNECT(Phase.CONNECT),
    CONNECT_TO_THREE_ADDRESSES(Phase.CONNECT),
    POOL(Phase.POOL),
    SILENT_HANDSHAKE(Phase.TLS),
    DRIPPING_HANDSHAKE(Phase.TLS),
    DRIPPING_PROXY_TUNNEL(Phase.CONNECT),
    UNREAD_UPLOAD(Phase.SENDING),
    UNREAD_TLS_UPLOAD(Phase.SENDING),
    SILENT_SERVER(Phase.WAITING),
    DRIPPING_HEADERS(Phase.WAITING),
    ENDLESS_102(Phase.WAITING),
    DRIPPING_BODY(Phase.READING),
    DRIPPING_TLS_CHUNKS(Phase.READING),
    SLOW_REDIRECTS(Phase.READING),
    LONG_RETRY_AFTER(Phase.BACKOFF);

    private final Phase phase;

    Stall(Phase phase) {
        this.phase = phase;
    }

    public Phase phase() {
        return phase;
    }

    public boolean isUpload() {
        return this == UNREAD_UPLOAD || this == UNREAD_TLS_UPLOAD;
    }
}
