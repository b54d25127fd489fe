package dev.curfew.bench;

import dev.curfew.support.Certificates;
import dev.curfew.support.Jvm;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.springframework.util.Assert;

/** Lets peers take turns against nginx, each in a warmed JVM of its own. */
final class Contest {

    private static final int ROUNDS = 30;
    private static final int TURN_MILLIS = 100;
    private static final int SETTLE_MILLIS = 500;
    private static final int WARM_UP_TURN_MILLIS = 5_000;
    private static final int MIN_WARM_UP_TURNS = 3;
    private static final int MAX_WARM_UP_TURNS = 12;

    private Contest() {}

    record Turn(double rate, double p99, double bytes, double compilingMillis, double cpuMicros) {}

    /** One turn of each peer. */
    record Round(List<String> peers, List<Turn> turns, int fork, int threads) {
        Turn of(String peer) {
            return turns.get(peers.indexOf(peer));
        }

        double share(String peer, String base) {
            return of(peer).rate() / of(base).rate();
        }
    }

    /** A JVM that starts earlier can run a few percent slower, so each peer takes each place equally often. */
    static List<Round> run(List<String> entrants, String scenario, int forks, int... threadCounts) throws Exception {
        Assert.isTrue(forks % entrants.size() == 0, "the forks would favour some peers");
        List<Round> rounds = new ArrayList<>();
        for (int fork = 0; fork < forks; fork++) {
            List<String> peers = new ArrayList<>(entrants);
            Collections.rotate(peers, fork);
            List<Process> runners = new ArrayList<>();
            try (Nginx nginx = new Nginx()) {
                Assert.state(nginx.waitsForBodies(), "nginx answers a POST before its end");
                for (String peer : peers) {
                    runners.add(start(peer, scenario, nginx));
                    warmUp(runners.get(runners.size() - 1));
                }
                for (int threads : threadCounts) {
                    rounds.addAll(compare(peers, runners, fork, threads));
                }
            } finally {
                runners.forEach(Process::destroy);
            }
        }
        return rounds;
    }

    static Map<Integer, List<Round>> byThreads(List<Round> rounds) {
        return rounds.stream().collect(Collectors.groupingBy(Round::threads, TreeMap::new, Collectors.toList()));
    }

    static double median(List<Round> rounds, ToDoubleFunction<Round> figure) {
        return rounds.stream().mapToDouble(figure).sorted().toArray()[rounds.size() / 2];
    }

    static DoubleStream mediansOfForks(List<Round> rounds, ToDoubleFunction<Round> figure) {
        return rounds.stream().collect(Collectors.groupingBy(Round::fork)).values().stream()
                .mapToDouble(ofFork -> median(ofFork, figure));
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

    private static List<Round> compare(List<String> peers, List<Process> runners, int fork, int threads)
            throws IOException {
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
                new ArrayList<>(IntStream.range(0, peers.size()).boxed().toList());
        for (int round = 0; round < ROUNDS; round++) {
            Collections.shuffle(order, random);
            Turn[] turns = new Turn[peers.size()];
            for (int peer : order) {
                turns[peer] = turn(runners.get(peer), threads, TURN_MILLIS);
            }
            rounds.add(new Round(peers, List.of(turns), fork, threads));
        }
        return rounds;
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
        return new Turn(figures[0], figures[1], figures[2], figures[3], figures[4]);
    }
}
