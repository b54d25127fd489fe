package dev.curfew.bench;

import dev.curfew.support.Certificates;
import dev.curfew.support.Jvm;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Lets the peers take turns, and compares each with bare HttpClient in the same round, so that noise cancels out. */
final class Speed {

    private static final List<String> PEERS =
            List.of(Peer.BARE, Peer.CURFEW, Peer.LOADED, "RestClient", "Feign", "OkHttp");
    private static final int ROUNDS = Integer.getInteger("rounds", 15);
    private static final int TURN_MILLIS = 500;
    private static final int WARM_UP_MILLIS = 15_000;

    private Speed() {}

    static void run(String scenario) throws Exception {
        List<Process> runners = new ArrayList<>();
        try (Nginx nginx = new Nginx()) {
            for (String peer : PEERS) {
                runners.add(Jvm.of(
                                Runner.class,
                                List.of("-Xms512m", "-Xmx512m"),
                                peer,
                                scenario,
                                nginx.url(scenario.equals("tls")),
                                Certificates.store("server").toUri().toString())
                        .redirectError(ProcessBuilder.Redirect.INHERIT)
                        .start());
                // On one thread, since sixteen on two cores would starve the compiler.
                turn(runners.get(runners.size() - 1), 1, WARM_UP_MILLIS);
            }
            System.out.printf(
                    "%n| %s | threads | calls/s | share of HttpClient 5 (quartiles) | p99 ms | bytes/call |%n|---|--:|--:|--:|--:|--:|%n",
                    scenario);
            compare(runners, 1);
            compare(runners, 16);
        } finally {
            runners.forEach(Process::destroy);
        }
    }

    private static void compare(List<Process> runners, int threads) throws IOException {
        // New threads take new paths, which are compiled again. The pauses let that happen.
        for (int pass = 0; pass < 3; pass++) {
            for (Process runner : runners) {
                turn(runner, threads, TURN_MILLIS);
                turn(runner, 1, 2 * TURN_MILLIS);
            }
        }
        double[][][] results = new double[PEERS.size()][ROUNDS][];
        for (int round = 0; round < ROUNDS; round++) {
            for (int i = 0; i < PEERS.size(); i++) {
                int peer = (i + round) % PEERS.size();
                results[peer][round] = turn(runners.get(peer), threads, TURN_MILLIS);
            }
        }
        for (int peer = 0; peer < PEERS.size(); peer++) {
            double[][] own = results[peer];
            IntToDoubleFunction share = round -> own[round][0] / results[0][round][0];
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %d | %,.0f | %.2f (%.2f to %.2f) | %.2f | %,.0f |%n",
                    PEERS.get(peer),
                    threads,
                    quartile(2, round -> own[round][0]),
                    quartile(2, share),
                    quartile(1, share),
                    quartile(3, share),
                    quartile(2, round -> own[round][1]),
                    quartile(2, round -> own[round][2]));
        }
    }

    private static double quartile(int which, IntToDoubleFunction ofRound) {
        return IntStream.range(0, ROUNDS).mapToDouble(ofRound).sorted().toArray()[ROUNDS * which / 4];
    }

    private static double[] turn(Process runner, int threads, int millis) throws IOException {
        runner.outputWriter().append(threads + " " + millis + "\n").flush();
        String line = runner.inputReader()
                .lines()
                .filter(each -> each.startsWith("= "))
                .findFirst()
                .orElseThrow();
        return Arrays.stream(line.substring(2).split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }
}
