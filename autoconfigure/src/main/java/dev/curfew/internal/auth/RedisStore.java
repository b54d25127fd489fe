package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.Registration;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Durations;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;

/** Keeps tokens in the application's Redis. Each script touches one key, so it works in a cluster too. */
final class RedisStore implements TokenStore {

    /** Scripts go to the primary. A plain GET may go to a replica, whose refresh token may be spent already. */
    private static final RedisScript<String> LOAD = RedisScript.of("return redis.call('GET', KEYS[1])", String.class);

    private static final RedisScript<Long> REPLACE = RedisScript.of("""
            if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[2])
            return 1""", Long.class);

    /** Lettuce sends a command again when its reply is lost, so a holder may find its own lock. */
    private static final RedisScript<Long> LOCK = RedisScript.of("""
            if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
            return 1""", Long.class);

    private static final RedisScript<Long> UNLOCK = RedisScript.of(
            "if redis.call('GET', KEYS[1]) == ARGV[1] then return redis.call('DEL', KEYS[1]) end return 0", Long.class);

    private static final long RETRY_NANOS = Duration.ofMillis(500).toNanos();

    private final StringRedisTemplate redis;
    private final Workers workers;
    private final BooleanSupplier stopping;

    private record Claim(String lock, String holder, long leaseNanos) {}

    RedisStore(Application application, Workers workers, BooleanSupplier stopping) {
        this.workers = workers;
        this.stopping = stopping;
        this.redis = new StringRedisTemplate(application
                .find(RedisConnectionFactory.class)
                .orElseThrow(() -> new IllegalStateException(
                        "auth.store.type: redis needs one RedisConnectionFactory bean, or a primary one")));
    }

    @Override
    public @Nullable String load(String key) {
        return redis.execute(LOAD, List.of("curfew:token:" + key));
    }

    @Override
    public boolean replace(String key, @Nullable String expected, String value) {
        return succeeds(REPLACE, "curfew:token:" + key, requireNonNullElse(expected, ""), value);
    }

    @Override
    public @Nullable Registration tryLock(String key, Duration lease) {
        // The connection is about to stop, and a refresh that began now could not save its token.
        if (stopping.getAsBoolean()) {
            throw new TokenFailure("the application is stopping", null);
        }
        Claim claim = new Claim("curfew:lock:" + key, UUID.randomUUID().toString(), Durations.nanos(lease));
        String millis = Long.toString(Math.max(1, NANOSECONDS.toMillis(claim.leaseNanos())));
        return run(LOCK, claim, claim.holder(), millis) ? () -> run(UNLOCK, claim, claim.holder()) : null;
    }

    /** After a failure the lock may be held for nobody, and every instance would wait for its lease to end. */
    private boolean run(RedisScript<Long> script, Claim claim, Object... arguments) {
        try {
            return succeeds(script, claim.lock(), arguments);
        } catch (RuntimeException e) {
            unlockLater(claim, System.nanoTime());
            throw e;
        }
    }

    private void unlockLater(Claim claim, long since) {
        Runnable attempt = () -> {
            try {
                succeeds(UNLOCK, claim.lock(), claim.holder());
            } catch (RuntimeException e) { // the first failure has been reported
                if (System.nanoTime() - since < claim.leaseNanos()) {
                    unlockLater(claim, since);
                }
            }
        };
        workers.after(RETRY_NANOS, () -> workers.soon(workers.helpers(), attempt));
    }

    private boolean succeeds(RedisScript<Long> script, String key, Object... arguments) {
        return Long.valueOf(1).equals(redis.execute(script, List.of(key), arguments));
    }

    @Override
    public String toString() {
        return "Redis";
    }
}
