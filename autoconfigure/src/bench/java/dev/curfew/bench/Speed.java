package dev.curfew.bench;

import static dev.curfew.bench.Contest.median;

import dev.curfew.bench.Contest.Round;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Compares each peer with bare HttpClient in the same round, so that noise cancels out. */
final class Speed {

    private static final List<String> PEERS =
            List.of(Peer.BARE, Peer.CURFEW, Peer.LOADED, "RestClient", "Feign", "OkHttp");

    /** Two JVMs compile the same code differently, by as much as some peers differ. So each peer gets several. */
    private static final int FORKS = PEERS.size();

    private Speed() {}

    static void run(String scenario) throws Exception {
        Map<Integer, List<Round>> byThreads = printTable(PEERS, scenario);
        byThreads.forEach((threads, these) -> System.out.printf(
                "%s, as a share of plain Curfew, threads %d: %s%n",
                Peer.LOADED, threads, share(these, Peer.LOADED, Peer.CURFEW)));
        byThreads.forEach(Speed::printLeads);
    }

    /** The small GET in the two clients that observe their calls by themselves. */
    static void withMetrics() throws Exception {
        printTable(List.of(Peer.BARE, Peer.CURFEW_METERED, Peer.REST_CLIENT_METERED), "get");
    }

    private static Map<Integer, List<Round>> printTable(List<String> peers, String scenario) throws Exception {
        Map<Integer, List<Round>> byThreads = Contest.byThreads(Contest.run(peers, scenario, FORKS, 1, 16));
        System.out.printf(
                "%n| %s | threads | calls/s | share of HttpClient 5 (range of forks) | p99 ms | CPU us/call | bytes/call |%n|---|--:|--:|--:|--:|--:|--:|%n",
                scenario);
        byThreads.values().forEach(these -> peers.forEach(peer -> print(peer, these)));
        System.out.println();
        return byThreads;
    }

    /** Compared directly, since two shares of bare HttpClient would each carry the noise of its turns too. */
    static void printLeads(int threads, List<Round> rounds) {
        for (String peer : rounds.get(0).peers()) {
            if (!peer.equals(Peer.CURFEW) && !peer.equals(Peer.LOADED)) {
                System.out.printf(
                        "Curfew's lead over %s, threads %d: %s%n",
                        peer, threads, Estimate.of(rounds, round -> 100 * (round.share(Peer.CURFEW, peer) - 1)));
            }
        }
    }

    private static void print(String peer, List<Round> rounds) {
        System.out.printf(
                Locale.ROOT,
                "| %s | %d | %,.0f | %s | %.2f | %,.1f | %,.0f |%n",
                peer,
                rounds.get(0).threads(),
                median(rounds, round -> round.of(peer).rate()),
                share(rounds, peer, Peer.BARE),
                median(rounds, round -> round.of(peer).p99()),
                // A mean, since the process's clock ticks only ten times in a turn.
                rounds.stream()
                        .collect(Collectors.averagingDouble(
                                round -> round.of(peer).cpuMicros())),
                median(rounds, round -> round.of(peer).bytes()));
    }

    private static String share(List<Round> rounds, String peer, String base) {
        ToDoubleFunction<Round> share = round -> round.share(peer, base);
        DoubleSummaryStatistics forks = Contest.mediansOfForks(rounds, share).summaryStatistics();
        return String.format(Locale.ROOT, "%.2f (%.2f to %.2f)", median(rounds, share), forks.getMin(), forks.getMax());
    }
}
