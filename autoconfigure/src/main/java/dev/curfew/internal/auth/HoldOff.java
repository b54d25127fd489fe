package dev.curfew.internal.auth;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Stops a server that rejects fresh tokens too from causing a refresh for each call. While some route accepts the token,
 * only the routes that refused a fresh one are held off, so a real revocation is still mended at once.
 */
final class HoldOff {

    private static final int MAX_ROUTES = 64;
    private static final long FIRST_NANOS = SECONDS.toNanos(1);
    private static final int MAX_DOUBLINGS = 5;

    // Guarded by this.
    private final Set<String> routes = new HashSet<>();
    private @Nullable Held struck;
    private int strikes;
    private long until;

    private volatile boolean armed;

    /** Notes that a route rejected a token which had just replaced a rejected one. */
    synchronized void strike(Held token, String route) {
        if (routes.size() < MAX_ROUTES) {
            routes.add(route);
        }
        if (!token.equals(struck)) {
            // Once, a token that worked for others may simply have been revoked in its turn.
            boolean excused = strikes == 0 && token.wasAccepted();
            until = System.nanoTime() + (excused ? 0 : FIRST_NANOS << Math.min(strikes, MAX_DOUBLINGS));
            struck = token;
            strikes++;
        }
        armed = true;
    }

    synchronized boolean covers(Held token, String route) {
        return armed
                && until - System.nanoTime() > 0
                && (!token.wasAccepted() || routes.contains(route) || routes.size() == MAX_ROUTES);
    }

    boolean isArmed() {
        return armed;
    }

    /** Notes that a route accepted a token. */
    synchronized void clear(String route) {
        routes.remove(route);
        if (routes.isEmpty() || System.nanoTime() - until > FIRST_NANOS << MAX_DOUBLINGS) {
            routes.clear();
            struck = null;
            strikes = 0;
            armed = false;
        }
    }
}
