package dev.curfew.support;

import static net.bytebuddy.matcher.ElementMatchers.named;
import static net.bytebuddy.matcher.ElementMatchers.none;
import static net.bytebuddy.matcher.ElementMatchers.returns;

import java.util.concurrent.atomic.AtomicInteger;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.agent.builder.AgentBuilder;
import net.bytebuddy.asm.Advice;

/**
 * Keeps Curfew from making threads until it is closed, as if the process had reached its limit. Tests and their servers
 * still can. The JDK has no hook for this, so it is woven into Curfew's thread factories.
 */
public final class ThreadShortage implements AutoCloseable {

    public static final String MESSAGE = "unable to create native thread";

    private static volatile ThreadShortage current;

    static {
        new AgentBuilder.Default(new ByteBuddy().ignore(none())) // the factories are lambdas, which it would skip
                .disableClassFormatChanges()
                .with(AgentBuilder.RedefinitionStrategy.RETRANSFORMATION)
                .type(named("dev.curfew.internal.call.Threads"))
                .transform((type, _, _, _, _) ->
                        type.visit(Advice.to(ThreadShortage.class).on(returns(Thread.class))))
                .installOn(ByteBuddyAgent.install());
    }

    private final AtomicInteger refused = new AtomicInteger();

    private ThreadShortage() {}

    public static ThreadShortage begin() {
        current = new ThreadShortage();
        return current;
    }

    public int refused() {
        return refused.get();
    }

    @Advice.OnMethodEnter(inline = false)
    public static void beforeNewThread() {
        ThreadShortage shortage = current;
        if (shortage != null) {
            shortage.refused.incrementAndGet();
            // The timer retries on the JVM's own kind of error. On other threads it would stop the whole run.
            throw Thread.currentThread().getName().startsWith("curfew-timer")
                    ? new OutOfMemoryError(MESSAGE)
                    : new InternalError(MESSAGE);
        }
    }

    @Override
    public void close() {
        current = null;
    }
}
