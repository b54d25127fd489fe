package dev.curfew.internal.http;

/** What a status says of the server that sent it. */
public final class Statuses {

    private Statuses() {}

    /** Whether the server could not serve the request just now, which says nothing of what was asked for. */
    public static boolean isPassingFailure(int status) {
        return status >= 500 || status == 408 || status == 429;
    }
}
