package dev.curfew.internal.call;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import java.util.List;
import java.util.Locale;

/** One link of the chain. Steps hold no state of a call, so a chain is built once and shared. */
@FunctionalInterface
public interface Step {

    RawResponse run(Request request, Scope scope, Next next);

    /** What the Actuator endpoint calls this step. */
    default String name() {
        return getClass()
                .getSimpleName()
                .replace("Step", "")
                .replaceAll("(?<=.)(?=[A-Z])", "-")
                .toLowerCase(Locale.ROOT);
    }

    /** This step's name, and those of the steps that it holds. */
    default List<String> names() {
        return List.of(name());
    }

    /** The rest of the chain. */
    @FunctionalInterface
    interface Next {
        RawResponse proceed(Request request, Scope scope);
    }
}
