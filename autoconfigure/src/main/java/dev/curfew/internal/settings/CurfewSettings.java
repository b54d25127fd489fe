package dev.curfew.internal.settings;

import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Everything under {@code curfew}. It is the source of the IDE's metadata, and is not a bean, so that
 * {@code /actuator/configprops} cannot show its secrets.
 *
 * @param defaults Settings that every client starts from.
 * @param clients Clients by name. Each takes the keys of curfew.defaults, and becomes a bean.
 * @param shutdownGracePeriod How long calls in flight may go on when their client closes. 0 cancels them at once.
 */
@ConfigurationProperties("curfew")
public record CurfewSettings(
        @NestedConfigurationProperty @DefaultValue ClientSettings defaults,
        @DefaultValue Map<String, ClientSettings> clients,
        @DefaultValue("10s") Duration shutdownGracePeriod,
        @DefaultValue Async async,
        @DefaultValue InboundDeadline inboundDeadline) {

    /**
     * Where asynchronous calls run.
     *
     * @param executor Name of an Executor bean that runs asynchronous calls in place of Curfew's threads.
     */
    public record Async(@Nullable String executor) {}

    /**
     * The servlet filter that gives each incoming request a deadline.
     *
     * @param enabled Whether the filter is on. Setting any other key of the group turns it on.
     * @param header Request header that holds the milliseconds which the caller has left.
     * @param defaultTimeout Budget of a request without the header. 0 means none.
     */
    public record InboundDeadline(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("X-Deadline-Ms") String header,
            @DefaultValue("0") Duration defaultTimeout) {}
}
