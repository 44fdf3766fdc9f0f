import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import org.basex.core.Command;
import org.basex.core.Context;
import org.basex.core.parse.CommandParser;
import org.basex.query.QueryException;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;

/** Times BaseX's commands and queries, a line at a time, for basex.py. */
public final class BaseXPeer {
  private BaseXPeer() {}

  public static void main(String[] arguments) throws Exception {
    Context context = new Context();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] fields = line.split("\t", 2);
      long start = System.nanoTime();
      String answer = "";
      if (fields[0].equals("query")) {
        answer = evaluate(fields[1], context) + " ";
      } else {
        for (Command command : CommandParser.get(fields[1], context).parse()) {
          command.execute(context);
        }
      }
      double seconds = (System.nanoTime() - start) / 1e9;
      System.out.println(answer + seconds);
    }
  }

  private static long evaluate(String expression, Context context) throws QueryException {
    try (QueryProcessor processor = new QueryProcessor(expression, context)) {
      Iter items = processor.iter();
      long count = 0;
      for (Item item = items.next(); item != null; item = items.next()) {
        item.string(null);
        count++;
      }
      return count;
    }
  }
}
