package dev.curfew.internal.body;

import java.util.AbstractList;
import java.util.List;

/** Values that each repeat their parameter's name, whatever {@code params.arrays} says. */
final class Repeated extends AbstractList<String> {

    private final List<String> values;

    Repeated(List<String> values) {
        this.values = values;
    }

    @Override
    public String get(int index) {
        return values.get(index);
    }

    @Override
    public int size() {
        return values.size();
    }
}
