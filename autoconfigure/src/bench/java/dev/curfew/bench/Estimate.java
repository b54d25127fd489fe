package dev.curfew.bench;

import static java.util.Objects.requireNonNull;

import dev.curfew.bench.Contest.Round;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The mean of a percentage, with its 95% interval. Each fork counts once, because its rounds share their compiled code. */
record Estimate(DoubleSummaryStatistics forks, double margin) {

    /** Student's t for a two-sided interval, by the number of forks. */
    private static final Map<Integer, Double> T = Map.of(6, 2.571, 21, 2.086, 96, 1.985);

    static Estimate of(List<Round> rounds, ToDoubleFunction<Round> percentage) {
        double[] medians = Contest.mediansOfForks(rounds, percentage).toArray();
        DoubleSummaryStatistics forks = Arrays.stream(medians).summaryStatistics();
        double squares = Arrays.stream(medians)
                .map(each -> Math.pow(each - forks.getAverage(), 2))
                .sum();
        double t = requireNonNull(T.get(medians.length), "t for this many forks");
        return new Estimate(forks, t * Math.sqrt(squares / (medians.length - 1) / medians.length));
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%.1f%% (95%% interval %.1f to %.1f; forks from %.1f to %.1f)",
                forks.getAverage(),
                forks.getAverage() - margin,
                forks.getAverage() + margin,
                forks.getMin(),
                forks.getMax());
    }
}
