import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.StringJoiner;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.en.EnglishAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.util.QueryBuilder;

/** Ranks by BM25 with the English analyser. Takes the lines "add ID TEXT" and "rank TEXT", with tabs between. */
public final class RelevancePeer {
  private RelevancePeer() {}

  public static void main(String[] arguments) throws IOException {
    Analyzer english = new EnglishAnalyzer();
    IndexWriter writer = new IndexWriter(new ByteBuffersDirectory(), new IndexWriterConfig(english));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] fields = line.split("\t", -1);
      StringJoiner answer = new StringJoiner(" ");
      if (fields[0].equals("add")) {
        Document document = new Document();
        document.add(new StoredField("id", fields[1]));
        document.add(new TextField("text", fields[2], Field.Store.NO));
        writer.addDocument(document);
      } else {
        try (DirectoryReader reader = DirectoryReader.open(writer)) {
          IndexSearcher searcher = new IndexSearcher(reader);
          QueryBuilder words = new QueryBuilder(english);
          for (ScoreDoc hit : searcher.search(words.createBooleanQuery("text", fields[1]), 10).scoreDocs) {
            answer.add(searcher.doc(hit.doc).get("id"));
          }
        }
      }
      System.out.println(answer);
    }
  }
}
