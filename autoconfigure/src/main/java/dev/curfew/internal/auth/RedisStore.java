package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Registration;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.host.Application;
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

    private static final RedisScript<Long> UNLOCK = RedisScript.of(
            "if redis.call('GET', KEYS[1]) == ARGV[1] then return redis.call('DEL', KEYS[1]) end return 0", Long.class);

    private final StringRedisTemplate redis;
    private final BooleanSupplier stopping;

    RedisStore(Application application, BooleanSupplier stopping) {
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
        return Long.valueOf(1)
                .equals(redis.execute(
                        REPLACE, List.of("curfew:token:" + key), requireNonNullElse(expected, ""), value));
    }

    @Override
    public @Nullable Registration tryLock(String key, Duration lease) {
        // The connection is about to stop, and a refresh that began now could not save its token.
        if (stopping.getAsBoolean()) {
            throw new TokenFailure("the application is stopping", null);
        }
        String lock = "curfew:lock:" + key;
        String holder = UUID.randomUUID().toString();
        return Boolean.TRUE.equals(redis.opsForValue().setIfAbsent(lock, holder, lease))
                ? () -> redis.execute(UNLOCK, List.of(lock), holder)
                : null;
    }

    @Override
    public String toString() {
        return "Redis";
    }
}
