package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.internal.call.Workers;
import dev.curfew.support.Conversation;
import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Applications outlive an {@code OutOfMemoryError}, as when one request loads too much, and so must their clients. */
class FullHeapTest extends Rig {

    @Test
    void deadlinesFireAndIdleConnectionsAreRetiredOnceThereIsRoom() throws Exception {
        Jvm.run(FullHeapTest.class, List.of("-Xmx64m", "-XX:+UseSerialGC", "-XX:-UseTLAB"));
    }

    @Test
    void aLimitThatMeetsAFullHeapIsTriedAgain() {
        AtomicBoolean full = new AtomicBoolean(true);
        CountDownLatch fired = new CountDownLatch(1);
        closing(new Workers(getClass().getClassLoader())).after(0, () -> {
            if (full.getAndSet(false)) {
                throw new OutOfMemoryError();
            }
            fired.countDown();
        });
        awaitLatch(fired);
    }

    public static void main(String[] arguments) throws Throwable {
        FullHeapTest test = new FullHeapTest();
        test.runAndClose(test::call);
    }

    private void call() throws Exception {
        CurfewClient api = client("", "pool.idle-timeout=200ms", "socket-timeout=0");
        leaveAConnectionToBeRetired(api);
        Server silent = server(Conversation::hang);
        CompletableFuture<Throwable> during =
                onThread(() -> catchThrowable(api.get(silent.url()).timeout(Duration.ofSeconds(2))::send));
        eventually(() -> assertThat(silent.count()).isOne());
        // With no pool to sweep, this timer meets the full heap while it waits, which can cost it its thread.
        CountDownLatch fired = new CountDownLatch(2);
        Workers idle = closing(new Workers(getClass().getClassLoader()));
        idle.after(0, fired::countDown);
        idle.after(SECONDS.toNanos(2), fired::countDown);

        fillTheHeap(SECONDS.toNanos(3));

        awaitLatch(fired);
        assertThat(during.get(20, SECONDS)).isInstanceOf(CallTimeoutException.class);
        leaveAConnectionToBeRetired(api);
        assertAllGivenBack(api);
    }

    private void leaveAConnectionToBeRetired(CurfewClient api) {
        assertThat(api.get(okServer().url()).fetch(Book.class)).isEqualTo(DUNE);
        eventually(() -> assertThat(api.stats().idle()).isZero());
    }

    /** Takes every byte that others give up, since the timer needs only a few. */
    private static void fillTheHeap(long nanos) {
        Object[] held = null;
        long end = System.nanoTime();
        for (int size = 1 << 20; size > 1 || System.nanoTime() - end < 0; ) {
            try {
                Object[] more = new Object[size];
                more[0] = held;
                held = more;
            } catch (OutOfMemoryError e) {
                if (size > 1) {
                    size /= 16;
                    end = System.nanoTime() + nanos;
                }
            }
        }
    }
}
