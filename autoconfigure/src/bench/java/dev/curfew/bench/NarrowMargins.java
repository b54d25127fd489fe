package dev.curfew.bench;

import java.util.List;

/**
 * The comparisons in which forks differ by about as much as the clients do. It takes many more of them than {@link Speed}
 * has to say which side of an aim these are on.
 */
final class NarrowMargins {

    private NarrowMargins() {}

    /** What a token and three interceptors cost on the small GET, where a call has the least else to do. */
    static void overhead() throws Exception {
        printOverhead("get", 96);
    }

    /** The same on the POST, where an interceptor also stops a body's array from being used again. */
    static void postOverhead() throws Exception {
        printOverhead("post", 36);
    }

    /** The same with a token as long as a JWT, beside what those headers alone cost bare HttpClient. */
    static void jwtOverhead() throws Exception {
        List<String> peers = List.of(Peer.CURFEW, Peer.LOADED_JWT, Peer.BARE, Peer.BARE_JWT);
        Contest.byThreads(Contest.run(peers, "get", 20, 1, 16)).forEach((threads, rounds) -> {
            printLoss(Peer.LOADED_JWT, Peer.CURFEW, threads, rounds);
            printLoss(Peer.BARE_JWT, Peer.BARE, threads, rounds);
        });
    }

    private static void printOverhead(String scenario, int forks) throws Exception {
        Contest.byThreads(Contest.run(List.of(Peer.CURFEW, Peer.LOADED), scenario, forks, 1, 16))
                .forEach((threads, rounds) -> printLoss(Peer.LOADED, Peer.CURFEW, threads, rounds));
    }

    private static void printLoss(String peer, String base, int threads, List<Contest.Round> rounds) {
        System.out.printf(
                "%s, calls a second lost, threads %d: %s%n",
                peer, threads, Estimate.of(rounds, round -> 100 * (1 - round.share(peer, base))));
    }

    /** Whether Curfew is ahead on the 16-thread download, where every client mostly copies memory. */
    static void lead() throws Exception {
        Speed.printLeads(16, Contest.run(List.of(Peer.CURFEW, "RestClient", "Feign"), "download", 21, 16));
    }
}
