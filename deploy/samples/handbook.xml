<?xml version="1.0" encoding="UTF-8"?>
<handbook title="Office handbook (an invented sample)">
  <chapter id="building">
    <title>The building</title>
    <section>
      <title>Keys</title>
      <p>The front door locks itself at seven. Spare keys hang in the cabinet behind reception.</p>
      <p>Report a lost key on the <em>same day</em>, so that the lock can be changed.</p>
    </section>
    <section>
      <title>The kitchen</title>
      <p>Descale the coffee machine on the first Monday of each month.</p>
      <p>Whatever is left in the fridge on Friday evening is thrown away. The café next door takes our vouchers.</p>
    </section>
  </chapter>
  <chapter id="equipment">
    <title>Equipment</title>
    <section>
      <title>Printing</title>
      <p>The colour printer stands on the second floor, and prints on both sides unless told otherwise.</p>
      <p>When the printer runs out of toner, take a cartridge from the store room and order the next one at once.</p>
    </section>
    <section>
      <title>Laptops</title>
      <p>Backups run every night over the office network. A laptop that was away catches up when it returns.</p>
    </section>
  </chapter>
  <chapter id="travel">
    <title>Travel</title>
    <section>
      <title>Expenses</title>
      <p>Take the train for any journey under five hours. Hand in receipts within thirty days.</p>
      <p>A trip that costs more than its budget needs approval <em>before</em> it is booked.</p>
    </section>
  </chapter>
</handbook>
