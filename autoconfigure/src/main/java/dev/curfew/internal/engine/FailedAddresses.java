package dev.curfew.internal.engine;

import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The addresses whose latest connect did not succeed, so that a host's others go first. Otherwise a dead first address would
 * delay every new connection, and fail every call that has less time than the connect timeout.
 */
final class FailedAddresses {

    /** Hosts can come from users, so the memory needs a bound. */
    private static final int MAX_ADDRESSES = 256;

    private final List<SocketAddress> oldestFirst = new ArrayList<>();

    /** Those that have not failed keep the resolver's order. Of the rest, the one that failed longest ago is first. */
    synchronized List<SocketAddress> last(List<SocketAddress> addresses) {
        return addresses.stream()
                .sorted(Comparator.comparingInt(oldestFirst::indexOf))
                .toList();
    }

    synchronized void note(SocketAddress address, boolean connected) {
        oldestFirst.remove(address);
        if (!connected) {
            oldestFirst.add(address);
        }
        if (oldestFirst.size() > MAX_ADDRESSES) {
            oldestFirst.remove(0);
        }
    }
}
