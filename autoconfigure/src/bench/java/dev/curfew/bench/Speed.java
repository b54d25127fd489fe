package dev.curfew.bench;

import dev.curfew.support.Certificates;
import dev.curfew.support.Jvm;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.util.Assert;

/** Lets the peers take turns, and compares each with bare HttpClient in the same round, so that noise cancels out. */
final class Speed {

    private static final List<String> PEERS =
            List.of(Peer.BARE, Peer.CURFEW, Peer.LOADED, "RestClient", "Feign", "OkHttp");

    /** Two JVMs compile the same code differently, by as much as some peers differ. So each peer gets several. */
    private static final int FORKS = 5;

    private static final int ROUNDS = 40;
    private static final int TURN_MILLIS = 100;
    private static final int SETTLE_MILLIS = 500;
    private static final int WARM_UP_TURN_MILLIS = 5_000;
    private static final int MIN_WARM_UP_TURNS = 3;
    private static final int MAX_WARM_UP_TURNS = 12;

    private Speed() {}

    private record Turn(double rate, double p99, double bytes, double compilingMillis) {}

    /** One turn of each peer. */
    private record Round(List<Turn> turns, int fork, int threads) {
        Turn of(String peer) {
            return turns.get(PEERS.indexOf(peer));
        }
    }

    static void run(String scenario) throws Exception {
        List<Round> rounds = new ArrayList<>();
        for (int fork = 0; fork < FORKS; fork++) {
            List<Process> runners = new ArrayList<>();
            try (Nginx nginx = new Nginx()) {
                Assert.state(nginx.waitsForBodies(), "nginx answers a POST before its end");
                for (String peer : PEERS) {
                    runners.add(start(peer, scenario, nginx));
                    warmUp(runners.get(runners.size() - 1));
                }
                rounds.addAll(compare(runners, fork, 1));
                rounds.addAll(compare(runners, fork, 16));
            } finally {
                runners.forEach(Process::destroy);
            }
        }
        System.out.printf(
                "%n| %s | threads | calls/s | share of HttpClient 5 (range of forks) | p99 ms | bytes/call |%n|---|--:|--:|--:|--:|--:|%n",
                scenario);
        Map<Integer, List<Round>> byThreads =
                rounds.stream().collect(Collectors.groupingBy(Round::threads, TreeMap::new, Collectors.toList()));
        byThreads.values().forEach(these -> PEERS.forEach(peer -> print(peer, these)));
        System.out.println();
        byThreads.forEach((threads, these) -> System.out.printf(
                "%s, as a share of plain Curfew, threads %d: %s%n",
                Peer.LOADED, threads, share(these, Peer.LOADED, Peer.CURFEW)));
    }

    private static Process start(String peer, String scenario, Nginx nginx) throws IOException {
        return Jvm.of(
                        Runner.class,
                        List.of("-Xms512m", "-Xmx512m"),
                        peer,
                        scenario,
                        nginx.url(scenario.equals("tls")),
                        Certificates.store("server").toUri().toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    /** On one thread, since sixteen on two cores would starve the compiler, and until the compiler is nearly idle. */
    private static void warmUp(Process runner) throws IOException {
        for (int turns = 1; turns <= MAX_WARM_UP_TURNS; turns++) {
            Turn turn = turn(runner, 1, WARM_UP_TURN_MILLIS);
            if (turns >= MIN_WARM_UP_TURNS && turn.compilingMillis() < WARM_UP_TURN_MILLIS / 10.0) {
                return;
            }
        }
    }

    private static List<Round> compare(List<Process> runners, int fork, int threads) throws IOException {
        // New threads take new paths, which are compiled again. The pauses let that happen.
        for (int pass = 0; pass < 3; pass++) {
            for (Process runner : runners) {
                turn(runner, threads, SETTLE_MILLIS);
                turn(runner, 1, 2 * SETTLE_MILLIS);
            }
        }
        List<Round> rounds = new ArrayList<>();
        // A new order for each round, or a peer would always inherit the same neighbour's garbage collection.
        Random random = new Random(fork);
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, PEERS.size()).boxed().toList());
        for (int round = 0; round < ROUNDS; round++) {
            Collections.shuffle(order, random);
            Turn[] turns = new Turn[PEERS.size()];
            for (int peer : order) {
                turns[peer] = turn(runners.get(peer), threads, TURN_MILLIS);
            }
            rounds.add(new Round(List.of(turns), fork, threads));
        }
        return rounds;
    }

    private static void print(String peer, List<Round> rounds) {
        System.out.printf(
                Locale.ROOT,
                "| %s | %d | %,.0f | %s | %.2f | %,.0f |%n",
                peer,
                rounds.get(0).threads(),
                median(rounds, round -> round.of(peer).rate()),
                share(rounds, peer, Peer.BARE),
                median(rounds, round -> round.of(peer).p99()),
                median(rounds, round -> round.of(peer).bytes()));
    }

    private static String share(List<Round> rounds, String peer, String base) {
        ToDoubleFunction<Round> share =
                round -> round.of(peer).rate() / round.of(base).rate();
        DoubleSummaryStatistics forks = rounds.stream().collect(Collectors.groupingBy(Round::fork)).values().stream()
                .mapToDouble(ofFork -> median(ofFork, share))
                .summaryStatistics();
        return String.format(Locale.ROOT, "%.2f (%.2f to %.2f)", median(rounds, share), forks.getMin(), forks.getMax());
    }

    private static double median(List<Round> rounds, ToDoubleFunction<Round> figure) {
        return rounds.stream().mapToDouble(figure).sorted().toArray()[rounds.size() / 2];
    }

    private static Turn turn(Process runner, int threads, int millis) throws IOException {
        runner.outputWriter().append(threads + " " + millis + "\n").flush();
        String line = runner.inputReader()
                .lines()
                .filter(each -> each.startsWith("= "))
                .findFirst()
                .orElseThrow();
        double[] figures = Arrays.stream(line.substring(2).split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
        return new Turn(figures[0], figures[1], figures[2], figures[3]);
    }
}
