package dev.curfew.bench;

import dev.curfew.bench.Contest.Round;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/** The mean of a percentage, with its 95% interval. Each fork counts once, because its rounds share their compiled code. */
record Estimate(SummaryStatistics forks, double margin) {

    static Estimate of(List<Round> rounds, ToDoubleFunction<Round> percentage) {
        SummaryStatistics forks = new SummaryStatistics();
        Contest.mediansOfForks(rounds, percentage).forEach(forks::addValue);
        return new Estimate(forks, marginOf(forks));
    }

    /** Half the 95% interval of the mean of independent samples. */
    static double marginOf(SummaryStatistics samples) {
        double t = new TDistribution((double) samples.getN() - 1).inverseCumulativeProbability(0.975);
        return t * Math.sqrt(samples.getVariance() / samples.getN());
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%.1f%% (95%% interval %.1f to %.1f; forks from %.1f to %.1f)",
                forks.getMean(),
                forks.getMean() - margin,
                forks.getMean() + margin,
                forks.getMin(),
                forks.getMax());
    }
}
