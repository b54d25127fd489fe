package dev.curfew.bench;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * What a token and three interceptors cost on the one-thread GET. Forks differ by about as much as that cost, so it takes many
 * more of them than {@link Speed} has to say which side of the aim it is on.
 */
final class Overhead {

    private static final int FORKS = 48;

    /** Student's t for a two-sided 95% interval, with one degree of freedom fewer than there are forks. */
    private static final double T = 2.012;

    private Overhead() {}

    static void run() throws Exception {
        double[] lost = Contest.mediansOfForks(
                        Contest.run(List.of(Peer.CURFEW, Peer.LOADED), "get", FORKS, 1),
                        round -> 100
                                * (1
                                        - round.of(Peer.LOADED).rate()
                                                / round.of(Peer.CURFEW).rate()))
                .sorted()
                .toArray();
        double mean = Arrays.stream(lost).sum() / FORKS;
        double variance =
                Arrays.stream(lost).map(each -> (each - mean) * (each - mean)).sum() / (FORKS - 1);
        double margin = T * Math.sqrt(variance / FORKS);
        System.out.printf(
                Locale.ROOT,
                "%n%s: %.1f%% fewer calls a second (95%% interval %.1f to %.1f; forks from %.1f to %.1f)%n",
                Peer.LOADED,
                mean,
                mean - margin,
                mean + margin,
                lost[0],
                lost[FORKS - 1]);
    }
}
