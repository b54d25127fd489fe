package dev.curfew.internal.settings;

import java.time.Duration;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * A client's connection pool.
 *
 * @param maxConnections Most connections, which one host may use all of.
 * @param acquireTimeout Limit for waiting for a connection. 0 means none.
 * @param idleTimeout Time after which an unused connection is closed. 0 means never.
 * @param timeToLive Age after which a connection is not used again. 0 means never.
 */
public record PoolSettings(
        @DefaultValue("200") int maxConnections,
        @DefaultValue("0") Duration acquireTimeout,
        @DefaultValue("30s") Duration idleTimeout,
        @DefaultValue("5m") Duration timeToLive) {}
