//! Loads and searches with Tantivy, a line at a time, for engines.py.

mod records;

use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;
use std::{fs, io, thread};

use tantivy::collector::{Count, TopDocs};
use tantivy::query::{BooleanQuery, InvertedIndexRangeQuery, PhraseQuery, Query, TermQuery};
use tantivy::schema::{Field, IndexRecordOption, Schema, STORED, TEXT};
use tantivy::tokenizer::{AsciiFoldingFilter, LowerCaser, SimpleTokenizer, TextAnalyzer};
use tantivy::{Index, IndexWriter, Searcher, TantivyDocument, Term};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const FIELD: Field = Field::from_field_id(0);
const HITS: usize = 10;
const BUFFER_BYTES_PER_THREAD: usize = 128 << 20;

fn list_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            list_files(&entry.path(), files)?;
        } else {
            files.push(entry.path());
        }
    }
    Ok(())
}

fn add_file(writer: &IndexWriter, file: &Path, record: &str) -> Result<()> {
    records::read(&fs::read_to_string(file)?, record, |values| {
        let mut document = TantivyDocument::new();
        for value in values {
            document.add_text(FIELD, value);
        }
        writer.add_document(document)?;
        Ok(())
    })
}

fn load(corpus: &str, record: &str, folder: &str, threads: usize) -> Result<()> {
    let mut schema = Schema::builder();
    schema.add_text_field("text", TEXT | STORED);
    let index = Index::create_in_dir(folder, schema.build())?;
    let words = TextAnalyzer::builder(SimpleTokenizer::default())
        .filter(LowerCaser)
        .filter(AsciiFoldingFilter);
    index.tokenizers().register("default", words.build());
    let mut writer = index.writer_with_num_threads(threads, threads * BUFFER_BYTES_PER_THREAD)?;

    let mut files = Vec::new();
    list_files(Path::new(corpus), &mut files)?;
    files.sort();
    let queue = Mutex::new(files.iter());
    let next_file = || queue.lock().expect("a parser panicked").next();
    let parse_files = || std::iter::from_fn(next_file).try_for_each(|file| add_file(&writer, file, record));
    thread::scope(|scope| {
        let parsers: Vec<_> = (0..threads).map(|_| scope.spawn(parse_files)).collect();
        parsers
            .into_iter()
            .try_for_each(|parser| parser.join().expect("a parser panicked"))
    })?;
    writer.commit()?;
    Ok(writer.wait_merging_threads()?)
}

fn open_merged(folder: &str) -> Result<Searcher> {
    let index = Index::open_in_dir(folder)?;
    let mut writer: IndexWriter = index.writer_with_num_threads(1, BUFFER_BYTES_PER_THREAD)?;
    writer.merge(&index.searchable_segment_ids()?).wait()?;
    writer.garbage_collect_files().wait()?;
    writer.wait_merging_threads()?;
    Ok(index.reader()?.searcher())
}

/// Reads the five shapes of query that are measured, which costs less than Tantivy's general parser would.
fn parse(text: &str) -> Box<dyn Query> {
    let term = |word: &str| Term::from_field_text(FIELD, word);
    let word = |word: &str| Box::new(TermQuery::new(term(word), IndexRecordOption::WithFreqs)) as Box<dyn Query>;
    if text.starts_with('"') {
        Box::new(PhraseQuery::new(text.trim_matches('"').split(' ').map(term).collect()))
    } else if let Some(prefix) = text.strip_suffix('*') {
        // A range of the dictionary, unlike a regular expression, has no automaton to build first.
        let last = term(&format!("{prefix}{}", char::MAX));
        Box::new(InvertedIndexRangeQuery::new(
            Bound::Included(term(prefix)),
            Bound::Included(last),
        ))
    } else if text.contains(" OR ") {
        Box::new(BooleanQuery::union(text.split(" OR ").map(word).collect()))
    } else if text.contains(' ') {
        Box::new(BooleanQuery::intersection(text.split(' ').map(word).collect()))
    } else {
        word(text)
    }
}

fn timed_search(searcher: &Searcher, collect: &str, text: &str) -> Result<String> {
    let start = Instant::now();
    let query = parse(text);
    let top = TopDocs::with_limit(HITS).order_by_score();
    let total = match collect {
        "top" => searcher.search(&query, &top)?.len(),
        "top+count" => searcher.search(&query, &(top, Count))?.1,
        _ => query.count(searcher)?,
    };
    Ok(format!("{}:{total}", start.elapsed().as_nanos()))
}

fn main() -> Result<()> {
    let mut searcher = None;
    for line in io::stdin().lines() {
        match line?.split('\t').collect::<Vec<_>>()[..] {
            ["load", corpus, record, folder, threads] => {
                let start = Instant::now();
                load(corpus, record, folder, threads.parse()?)?;
                println!("{}", start.elapsed().as_secs_f64());
            }
            ["open", folder] => {
                searcher = Some(open_merged(folder)?);
                println!("open");
            }
            [collect, ref queries @ ..] => {
                let searcher = searcher.as_ref().ok_or("no index is open")?;
                let answers = queries.iter().map(|text| timed_search(searcher, collect, text));
                println!("{}", answers.collect::<Result<Vec<_>>>()?.join(" "));
            }
            [] => {}
        }
    }
    Ok(())
}
