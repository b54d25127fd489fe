package dev.curfew.bench;

import dev.curfew.LargeBodiesTest;
import org.springframework.util.unit.DataSize;

/** Runs the measurements that its one argument lists, and prints them as Markdown. */
public final class Measure {

    private Measure() {}

    public static void main(String[] arguments) throws Exception {
        System.out.println("JDK " + Runtime.version() + ", "
                + Runtime.getRuntime().availableProcessors() + " cores, " + System.getProperty("os.name"));
        for (String part : arguments[0].split(",", -1)) {
            switch (part) {
                case "get", "post", "tls", "download" -> Speed.run(part);
                case "metrics" -> Speed.withMetrics();
                case "overhead" -> NarrowMargins.overhead();
                case "post-overhead" -> NarrowMargins.postOverhead();
                case "jwt-overhead" -> NarrowMargins.jwtOverhead();
                case "lead" -> NarrowMargins.lead();
                case "stalls" -> StallTable.run();
                case "lateness" -> Lateness.run();
                case "scale" -> Scale.run();
                case "soak" -> Soak.run();
                case "large" -> LargeBodiesTest.transfer(DataSize.ofGigabytes(2));
                default -> throw new IllegalArgumentException("There is no measurement '" + part + "'");
            }
        }
        System.exit(0); // some peers are still stuck
    }
}
