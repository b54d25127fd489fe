package dev.curfew.internal.resilience;

import dev.curfew.internal.settings.RetrySettings;
import java.util.function.IntSupplier;

/**
 * What a client may spend on retries and hedges, so that an outage does not multiply its traffic. Each call earns a
 * fraction of a retry, or a whole one for each second since the call before if that is more, so a quiet client recovers.
 */
public final class RetryBudget {

    private final double ratio;
    private final int reserve;
    private final IntSupplier inFlight;

    // Guarded by this.
    private double balance;
    private long earnedAt = System.nanoTime();

    public RetryBudget(RetrySettings settings, IntSupplier inFlight) {
        this.ratio = settings.budgetRatio();
        this.reserve = settings.budgetReserve();
        this.inFlight = inFlight;
        this.balance = reserve;
    }

    synchronized void earn() {
        long now = System.nanoTime();
        // Calls in flight raise the cap, or a burst that fails together would lose what it earned.
        balance = Math.min(reserve + ratio * inFlight.getAsInt(), balance + Math.max(ratio, (now - earnedAt) / 1e9));
        earnedAt = now;
    }

    /** A call that was given more retries than the reserve may overdraw by the difference. */
    synchronized boolean trySpend(int allowedRetries) {
        if (balance - 1 < Math.min(0, reserve - allowedRetries) - 1e-9) {
            return false;
        }
        balance--;
        return true;
    }
}
