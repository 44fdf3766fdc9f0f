import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.LowerCaseFilter;
import org.apache.lucene.analysis.Tokenizer;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;
import org.apache.lucene.analysis.util.CharTokenizer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.TopScoreDocCollector;
import org.apache.lucene.store.MMapDirectory;

/** Loads and searches with Lucene, a line at a time, for engines.py. */
public final class KeywordPeer {
  private static final String FIELD = "text";
  private static final int HITS = 10;
  private static final int BUFFER_MEGABYTES = 256;

  private IndexSearcher searcher;

  private KeywordPeer() {}

  public static void main(String[] arguments) throws Exception {
    KeywordPeer peer = new KeywordPeer();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      System.out.println(peer.answer(line.split("\t")));
    }
  }

  private String answer(String[] fields) throws Exception {
    if (fields[0].equals("load")) {
      long start = System.nanoTime();
      load(Path.of(fields[1]), fields[2], Path.of(fields[3]), Integer.parseInt(fields[4]));
      return Double.toString((System.nanoTime() - start) / 1e9);
    }
    if (fields[0].equals("open")) {
      open(Path.of(fields[1]));
      return "open";
    }
    StringJoiner answers = new StringJoiner(" ");
    for (int at = 1; at < fields.length; at++) {
      long start = System.nanoTime();
      long total = search(fields[0], parse(fields[at]));
      long taken = System.nanoTime() - start;
      answers.add(taken + ":" + total);
    }
    return answers.toString();
  }

  private static IndexWriter writer(Path index) throws IOException {
    Analyzer words = new Analyzer() {
      @Override
      protected TokenStreamComponents createComponents(String field) {
        Tokenizer source = CharTokenizer.fromTokenCharPredicate(Character::isLetterOrDigit);
        return new TokenStreamComponents(source, new ASCIIFoldingFilter(new LowerCaseFilter(source)));
      }

      @Override
      public int getPositionIncrementGap(String field) {
        return 1;
      }
    };
    IndexWriterConfig settings = new IndexWriterConfig(words);
    settings.setRAMBufferSizeMB(BUFFER_MEGABYTES).setUseCompoundFile(false);
    return new IndexWriter(new MMapDirectory(index), settings);
  }

  private static void load(Path corpus, String record, Path index, int threads) throws Exception {
    Queue<Path> files = new ConcurrentLinkedQueue<>();
    try (Stream<Path> walk = Files.walk(corpus)) {
      walk.filter(Files::isRegularFile).sorted().forEach(files::add);
    }
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try (IndexWriter writer = writer(index)) {
      Callable<Boolean> work = () -> {
        Records records = new Records();
        for (Path file = files.poll(); file != null; file = files.poll()) {
          for (List<String> values : records.read(file, record)) {
            Document document = new Document();
            values.forEach(value -> document.add(new TextField(FIELD, value, Field.Store.YES)));
            writer.addDocument(document);
          }
        }
        return writer.flushNextBuffer(); // Left to close(), all buffers would be written by one thread.
      };
      for (Future<Boolean> done : pool.invokeAll(Collections.nCopies(threads, work))) {
        done.get();
      }
    } finally {
      pool.shutdown();
    }
  }

  private void open(Path index) throws IOException {
    try (IndexWriter writer = writer(index)) {
      writer.forceMerge(1);
    }
    searcher = new IndexSearcher(DirectoryReader.open(new MMapDirectory(index)));
    searcher.setQueryCache(null);
  }

  /** Reads the five shapes of query that are measured, which costs less than Lucene's general parser would. */
  private static Query parse(String text) {
    if (text.startsWith("\"")) {
      return new PhraseQuery(FIELD, text.substring(1, text.length() - 1).split(" "));
    }
    if (text.endsWith("*")) {
      return new PrefixQuery(new Term(FIELD, text.substring(0, text.length() - 1)));
    }
    Occur occur = text.contains(" OR ") ? Occur.SHOULD : Occur.MUST;
    BooleanQuery.Builder words = new BooleanQuery.Builder();
    for (String word : text.split(" ")) {
      if (!word.equals("OR")) {
        words.add(new TermQuery(new Term(FIELD, word)), occur);
      }
    }
    return words.build();
  }

  private long search(String collect, Query query) throws IOException {
    if (collect.equals("count")) {
      return searcher.count(query);
    }
    // By default Lucene counts 1,000 matches before it starts to skip. Here it may skip from the tenth on.
    boolean counting = collect.equals("top+count");
    TopScoreDocCollector collector = TopScoreDocCollector.create(HITS, counting ? Integer.MAX_VALUE : HITS);
    searcher.search(query, collector);
    TopDocs top = collector.topDocs();
    return counting ? top.totalHits.value : top.scoreDocs.length;
  }
}
