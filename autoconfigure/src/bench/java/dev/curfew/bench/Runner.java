package dev.curfew.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig.Book;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;
import org.springframework.util.Assert;

/** One peer in its own JVM. For each line {@code threads millis} it runs, and prints the figures of that turn. */
public final class Runner {

    private static final com.sun.management.ThreadMXBean THREADS =
            (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

    private static final com.sun.management.OperatingSystemMXBean PROCESS =
            (com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();

    private static final CompilationMXBean COMPILER = ManagementFactory.getCompilationMXBean();

    private Runner() {}

    private record Tally(LongStream nanos, long allocated) {}

    public static void main(String[] arguments) throws Exception {
        SslBundle trust = SslBundle.of(new JksSslStoreBundle(
                null, JksSslStoreDetails.forLocation(arguments[3]).withPassword(Certificates.PASSWORD)));
        Peer peer = Peer.of(arguments[0], new Peer.Setup(arguments[2], trust, 200, null, null, null, 0));
        List<Book> shelf = IntStream.range(1000, 2000)
                .mapToObj(id -> new Book(id, "t".repeat(42)))
                .toList(); // 64 KB as JSON
        Callable<Boolean> call = switch (arguments[1]) {
            case "post" -> () -> peer.post("/books", shelf).id() == 7;
            case "download" -> () -> peer.download("/large") == Nginx.LARGE_BYTES;
            default -> () -> peer.get("/books/7").id() == 7;
        };
        ExecutorService pool = Executors.newCachedThreadPool();
        BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String order = orders.readLine(); order != null; order = orders.readLine()) {
            Scanner words = new Scanner(order);
            int threads = words.nextInt();
            long compiled = COMPILER.getTotalCompilationTime();
            long cpuAtStart = PROCESS.getProcessCpuTime();
            long start = System.nanoTime();
            long end = start + MILLISECONDS.toNanos(words.nextLong());
            List<Tally> tallies = new ArrayList<>();
            for (Future<Tally> each :
                    pool.invokeAll(Collections.<Callable<Tally>>nCopies(threads, () -> runUntil(end, call)))) {
                tallies.add(each.get());
            }
            double seconds = (System.nanoTime() - start) / 1e9;
            double cpuMicros = (PROCESS.getProcessCpuTime() - cpuAtStart) / 1e3;
            long[] all = tallies.stream().flatMapToLong(Tally::nanos).sorted().toArray();
            System.out.println("= " + all.length / seconds + " " + all[all.length * 99 / 100] / 1e6 + " "
                    + tallies.stream().mapToLong(Tally::allocated).sum() / all.length + " "
                    + (COMPILER.getTotalCompilationTime() - compiled) + " " + cpuMicros / all.length);
        }
        System.exit(0);
    }

    private static Tally runUntil(long end, Callable<Boolean> call) throws Exception {
        LongStream.Builder nanos = LongStream.builder();
        long allocated = THREADS.getCurrentThreadAllocatedBytes();
        for (long before = System.nanoTime(); before < end; ) {
            Assert.state(call.call(), "a wrong answer");
            long after = System.nanoTime();
            nanos.add(after - before);
            before = after;
        }
        long total = THREADS.getCurrentThreadAllocatedBytes() - allocated;
        return new Tally(nanos.build(), total);
    }
}
