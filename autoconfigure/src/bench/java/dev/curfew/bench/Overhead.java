package dev.curfew.bench;

import java.util.List;

/**
 * What a token and three interceptors cost on the one-thread GET. Forks differ by about as much as that cost, so it takes many
 * more of them than {@link Speed} has to say which side of the aim it is on.
 */
final class Overhead {

    private static final int FORKS = 48;

    private Overhead() {}

    static void run() throws Exception {
        Estimate lost = Estimate.of(
                Contest.run(List.of(Peer.CURFEW, Peer.LOADED), "get", FORKS, 1),
                round -> 100 * (1 - round.share(Peer.LOADED, Peer.CURFEW)));
        System.out.printf("%n%s, calls a second lost: %s%n", Peer.LOADED, lost);
    }
}
