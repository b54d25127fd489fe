package dev.curfew.bench;

import dev.curfew.bench.Contest.Round;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.distribution.TDistribution;

/** The mean of a percentage, with its 95% interval. Each fork counts once, because its rounds share their compiled code. */
record Estimate(DoubleSummaryStatistics forks, double margin) {

    static Estimate of(List<Round> rounds, ToDoubleFunction<Round> percentage) {
        double[] medians = Contest.mediansOfForks(rounds, percentage).toArray();
        DoubleSummaryStatistics forks = Arrays.stream(medians).summaryStatistics();
        double squares = Arrays.stream(medians)
                .map(each -> Math.pow(each - forks.getAverage(), 2))
                .sum();
        double t = new TDistribution(medians.length - 1).inverseCumulativeProbability(0.975);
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
